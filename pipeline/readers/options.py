"""What a user tells the readers that a file does not: column names, units and constants. Saved as a mapping."""

import codecs
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import tomli_w

from claybase.schema.errors import ClaybaseError


@dataclass(frozen=True)
class Options:
    """Each field is a keyword in Python, an entry of a mapping file and a flag of the commands that read files.

    `columns` maps their header to our name, `units` gives units that the file omits, and `values` gives what is the
    same on every row. `decimal` and `encoding` are for a file that leaves them ambiguous. `insist` reads a table that
    does not look like a soil test.
    """

    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    insist: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ClaybaseError(f"--decimal takes '.' or ',', not {self.decimal!r}.")
        if not isinstance(self.insist, bool):
            raise ClaybaseError(f"insist is true or false, not {self.insist!r}.")
        try:
            b"".decode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise ClaybaseError(f"Unknown encoding {self.encoding!r}. Try cp1252, cp1250 or utf-16.") from None

    @classmethod
    def names(cls) -> list[str]:
        return [option.name for option in fields(cls)]

    @classmethod
    def _tables(cls) -> list[str]:
        """The options that hold pairs of a name and a value."""
        return [option.name for option in fields(cls) if option.default_factory is dict]

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Options":
        """The options of these keywords, in which None means not given. Numbers in the pairs become text."""
        given = {name: value for name, value in keywords.items() if value is not None}
        for table in cls._tables():
            given[table] = {str(name): str(value) for name, value in given.get(table, {}).items()}
        return cls(**given)

    def over(self, other: "Options") -> "Options":
        """These options, with `other` filling in what they leave open."""
        merged = {}
        for name in self.names():
            first, second = getattr(self, name), getattr(other, name)
            merged[name] = second | first if name in self._tables() else first or second
        return Options(**merged)

    def to_toml(self) -> str:
        return tomli_w.dumps({name: value for name, value in asdict(self).items() if value})

    @classmethod
    def from_toml(cls, data: bytes, name: str) -> "Options":
        try:
            return cls.of(tomllib.loads(data.decode("utf-8-sig")))
        except (ValueError, TypeError, AttributeError) as error:
            entries = [f"[{option}]" if option in cls._tables() else option for option in cls.names()]
            raise ClaybaseError(f"{name} is not a mapping ({error}). It may hold {', '.join(entries)}.") from None
