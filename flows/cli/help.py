"""Help in the user's words."""

import re
from typing import Any

from typer.core import TyperCommand, TyperGroup

JOBS: dict[str, tuple[str, ...]] = {
    "Bring in data and fit them": ("run", "serve", "ingest", "refit", "correlate", "fetch", "fit"),
    "Read the results": ("show", "sql", "report", "plot", "export", "correlation", "models"),
    "Work out more, for a sample or for the ground": ("derive", "predict", "summary", "profile", "movement"),
    "Correct the data": ("edit", "retract", "accept", "merge", "pool", "fix", "reread"),
    "Look after the database": ("runs", "diff", "check", "backup", "restore"),
}

# Typer names the Python type of each value, as in `paths <list[str]>`, and puts choices in the same brackets.
_PYTHON_TYPE = re.compile(r" <[^|]*>$")
_CHOICES = re.compile(r"<(.*\|.*)>$")


class PlainHelp(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            record = parameter.get_help_record(ctx)
            if record is None:
                continue
            usage, description = record
            is_option = parameter.param_type_name == "option"
            usage = _PYTHON_TYPE.sub(" VALUE" if is_option else "", _CHOICES.sub(r"\1", usage))
            sections["Options" if is_option else "Arguments"].append((usage, description))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


class ByJob(TyperGroup):
    """Lists the commands under their jobs, each with the whole of its first sentence."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        placed = [name for names in JOBS.values() for name in names]
        jobs = JOBS | {"Other commands": tuple(name for name in self.commands if name not in placed)}
        width = max(map(len, self.commands))
        for job, names in jobs.items():
            commands = {name: self.commands[name] for name in names if name in self.commands}
            if commands:
                with formatter.section(job):
                    formatter.write_dl(
                        [(name.ljust(width), command.get_short_help_str(200)) for name, command in commands.items()]
                    )
