"""From records to a dataset: samples, curves and paths, with the checks that a file must pass."""
