"""Flags are stored joined by commas. Each is declared in the module of the part that gives it."""

from claybase.schema.flags import fits, ground, predictions, readings, values

FLAGS = readings.FLAGS | fits.FLAGS | values.FLAGS | predictions.FLAGS | ground.FLAGS
