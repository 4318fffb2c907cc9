"""Numbers, units, lists and sentences as they are written in messages and on pages."""

import os
import re
import shlex
from collections.abc import Sequence
from math import isfinite
from pathlib import Path

_UNITS = {"-": "", "deg": "°", "cm3/g": "cm³/g"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def plural(count: int, noun: str) -> str:
    """`1 curve`, or `1,200 curves`."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}s"


def first_few(names: Sequence[str], most: int = 5) -> str:
    """`A, B, C, D, E and 7 more`."""
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"


def quoted(text: str) -> str:
    """A name as it is typed in a command. Double quotes suit bash, PowerShell and cmd.exe alike."""
    if re.fullmatch(r"[\w./:-]+", text):
        return text
    if re.search(r'["$`!]|\\(\\|$)', text):  # a shell would act on these between double quotes
        return shlex.quote(text)
    return f'"{text}"'


def sample_in_command(sample: str, source: str) -> str:
    """A sample as the argument of a command. A name that starts with a dash would be taken for a flag."""
    if sample.startswith("-"):
        return quoted(f"{source}/{sample}")
    return f"{quoted(sample)} --source {quoted(source)}"


def with_db(text: str, db_option: str) -> str:
    """The text, with this option at the end of each command in backticks that works on a database."""

    def completed(command: re.Match[str]) -> str:
        return command[0] if " --db " in command[0] else f"`{command[1]}{db_option}`"

    return re.sub(r"`(claybase (?!fit\b)[^`]+)`", completed, text) if db_option else text


def db_option(db: str | Path) -> str:
    """What a command needs, in this folder, in order to find the database."""
    defaults = {
        Path(name).resolve() for name in ("claybase.sqlite", os.environ.get("CLAYBASE_DB") or "claybase.sqlite")
    }
    return "" if defaults == {Path(db).resolve()} else f" --db {quoted(str(db))}"


def number(value: float | None, digits: int = 3, as_power: bool = False) -> str:
    """A number to so many significant digits: 2,450, 0.0312, or 1.2 × 10⁻⁹."""
    if value is None or not isfinite(value):
        return ""
    if value == 0:
        return "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    exponent = int(power)
    if -4 <= exponent < 7 and not as_power:
        text = f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - exponent, 0)}f}"
    else:
        text = f"{mantissa} × 10{str(exponent).translate(_SUPERSCRIPTS)}"
    return text.replace("-", "−")


def as_given(value: float, as_power: bool = False) -> str:
    """A number from a file, to four digits, without zeros that the laboratory did not write."""
    digits = len(f"{abs(value):.3e}".partition("e")[0].replace(".", "").rstrip("0"))
    return number(value, max(digits, 1), as_power)


def unit_in_words(unit: str) -> str:
    return _UNITS.get(unit, unit)


def with_unit(text: str, unit: str) -> str:
    unit = unit_in_words(unit)
    return f"{text}{unit}" if unit in ("", "%", "°") else f"{text} {unit}"


def capital(text: str) -> str:
    """Give a text a capital if it starts with a plain word. A symbol such as θ or mv keeps its case."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{3}|(?:an?|no|it|at|of|in|on|by) [a-z]", text) else text


def sentence(text: str) -> str:
    return capital(text.rstrip(".")) + "." if text else ""


def listing(items: list[str], joiner: str = "and") -> str:
    """`a`, `a and b`, or `a, b and c`."""
    return f"{', '.join(items[:-1])} {joiner} {items[-1]}" if len(items) > 1 else "".join(items)
