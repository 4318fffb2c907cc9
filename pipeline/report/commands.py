"""The commands that read a stored file again, written so that they keep its source and its reading options."""

from dataclasses import asdict

from claybase.pipeline.readers.options import Options
from claybase.schema.words import quoted

_FLAGS_WITH_PAIRS = {"columns": "--column", "units": "--unit", "values": "--set", "tables": "--table"}


def flags_of(options: Options) -> list[str]:
    if options.plan:  # a corrected file keeps its saved plan, and any flag would take the place of that
        return []
    flags = []
    for name, given in asdict(options).items():
        if isinstance(given, dict):
            pairs = [f"{key}={value}" if key else value for key, value in given.items()]
            flags += [f"{_FLAGS_WITH_PAIRS[name]} {quoted(pair)}" for pair in pairs]
        elif given:
            flags.append(f"--{name}" if given is True else f"--{name} {quoted(given)}")
    return flags


def running(path: str, source: str | None, options: Options) -> str:
    return " ".join(
        ["claybase run", quoted(path), *([f"--source {quoted(source)}"] if source else []), *flags_of(options)]
    )
