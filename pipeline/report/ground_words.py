"""A movement, a profile and a summary in sentences: the answer, what it rests on, and what it leaves out."""

from collections.abc import Iterable
from math import floor, isfinite, log10

from claybase.pipeline.ground.logs import Water
from claybase.pipeline.ground.movement import Movement
from claybase.schema.flags import FLAGS
from claybase.schema.words import first_few, number

_PLAIN_IN_THE_TABLE = ("not_counted", "untested", "incomplete")


def to_the_millimetre(metres: float) -> float:
    """To three digits at most. What is under a millimetre keeps one digit, so that it does not pass for none."""
    if not isfinite(metres) or not metres:
        return metres
    power = floor(log10(abs(metres)))
    return round(metres, min(-power, 6) if power < -3 else min(3, 2 - power)) + 0.0


def in_metres(value: float) -> str:
    return f"{to_the_millimetre(value):g}".replace("-", "−")


def flag_notes(flags: Iterable[str]) -> list[str]:
    """The meaning of each flag. An entry may hold several, joined by commas."""
    names = dict.fromkeys(flag.partition(":")[0] for entry in flags for flag in entry.split(",") if flag)
    return [f"{name}: {FLAGS[name]}." for name in names if name in FLAGS and name not in _PLAIN_IN_THE_TABLE]


def water_note(water: Water) -> str:
    if water.flag == "assumed_water":
        return f"Water is {water.origin}."
    return f"Water is at {water.depth:g} m ({water.origin})."


def headline(movement: Movement) -> str:
    low, high = movement.band
    text = f"{movement.title} at {movement.log.location}: {in_metres(movement.total)} m"
    text += f", with a 95% band of {in_metres(low)} to {in_metres(high)} m."
    if low < 0:
        text += " Negative is heave."
    if "stress_history_unknown" in movement.flags:
        text += " Use the band and not its middle, since no test gives the stress history."
    if "predicted" in movement.flags:
        predicted = sum(abs(one.settlement) for one in movement.counted if "predicted" in one.flags)
        whole = sum(abs(one.settlement) for one in movement.counted)
        text += f" {predicted / (whole or 1):.0%} of it rests on predictions."
    if {"beyond_last_load", "lower_bound"} & set(movement.flags):
        text += " It may be more, since a test stops short of these stresses or of its virgin line."
    if movement.untested:
        layers = [one.slices.layer for one in movement.untested]
        thickness = sum(one.slices.thickness.sum() for one in movement.untested)
        text += f" It is INCOMPLETE, with {thickness:.3g} m untested: {first_few(list(map(str, layers)))}."
    if "ground_below_log" in movement.flags:
        text += f" The log ends at {movement.log.layers[-1].base:g} m, and the ground below that is left out."
    return text


def _time_notes(movement: Movement) -> list[str]:
    if movement.timing is None:
        return []
    if movement.timing.untimed:
        layers = first_few([str(one.slices.layer) for one in movement.timing.untimed])
        return [f"The total has no time, since no sample gives cv for {layers}. Creep is left out."]
    half, most = movement.timing.time_to(0.5), movement.timing.time_to(0.9)
    if not isfinite(half):
        return []
    return [
        f"Half of it takes {number(half, 2)} years, and nine tenths {number(most, 2)} years. The times have no band. "
        "The laboratory's cv usually gives too long a time, and creep is left out."
    ]


def next_test(movement: Movement) -> str:
    """Which layer, and which test of it, would do most for the answer."""
    layer, gain = movement.least_known()
    test = movement.cause.best_test
    if layer.origin == "own" and not {"predicted", "stress_history_unknown"} & set(layer.flags):
        test = f"one more sample, with {test}"
    advice = f"To narrow the band most, test {layer.slices.layer}: {test}."
    if len(movement.counted) > 1:
        advice += f" If that layer were known exactly, the band would be {gain:.0%} narrower."
    if not movement.untested:
        return advice
    thickest = max(movement.untested, key=lambda one: one.slices.thickness.sum())
    return f"To complete the total, start with {thickest.slices.layer}, which needs {movement.cause.needs}. {advice}"


def movement_notes(movement: Movement) -> list[str]:
    """What goes under the `headline`."""
    notes = [water_note(movement.water)] if movement.water else []
    notes += [*_time_notes(movement), next_test(movement)]
    if movement.site_class:
        notes.append(f"That is class {movement.site_class} of AS 2870, if the change of suction is the design one.")
    left_out = [f"{name} ({reason})" for name, reason in movement.left_out().items()]
    if left_out:
        notes.append(f"Tests left out: {first_few(left_out)}.")
    notes.append(
        "The band covers the scatter of the soil's parameters. It does not cover the water, the unit weights or the "
        "error of a one-dimensional method, which has not been checked against a measured movement."
    )
    return [*notes, *flag_notes(movement.flags)]


def summary_notes(stresses: tuple[float, float]) -> list[str]:
    return [
        "A sample counts once. Lower bounds are counted apart, and predictions and doubted values never enter.",
        "The cautious values bound the mean, and the fractiles a single test, each with 95% confidence on its side. "
        "Which side is cautious, and whether it is the characteristic value, is yours to say.",
        f"mv, cv and k are for a first loading from {stresses[0]:g} to {stresses[1]:g} kPa. Their mean is geometric, "
        "and their sd is a factor.",
    ]
