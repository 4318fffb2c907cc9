"""Which issue of a laboratory's report a file is, as far as it says so."""

import re
from dataclasses import dataclass
from datetime import date


def _sign(first: object, second: object) -> int:
    return (first > second) - (first < second)  # type: ignore[operator]


def _by_number(first: str, second: str) -> int:
    """Only numbers of one form can be compared: 9 with 10, P1 with P2, or Rev A with Rev B."""
    texts = [first.strip().lower(), second.strip().lower()]
    if len({re.sub(r"\d+(\.\d+)*", "0", text) for text in texts}) == 1:
        return _sign(*([int(digits) for digits in re.findall(r"\d+", text)] for text in texts))
    if texts[0][:-1] == texts[1][:-1] and all(re.search(r"\b[a-z]$", text) for text in texts):
        return _sign(*texts)
    return 0


def _by_status(first: str, second: str) -> int:
    def stage(status: str) -> int:
        if re.search("prelim|draft|interim|provisional", status, re.IGNORECASE):
            return -1
        return int(status.strip().lower() == "final")

    return stage(first) if stage(first) == -stage(second) else 0


@dataclass(frozen=True)
class Issue:
    number: str = ""
    issued: date | None = None
    status: str = ""
    producer: str = ""

    def is_later_than(self, other: "Issue") -> bool:
        """Whether its date or its number shows so, or else its status, and neither says the opposite.

        Each producer numbers their own issues.
        """
        by_date = _sign(self.issued, other.issued) if self.issued and other.issued else 0
        by_number = _by_number(self.number, other.number) if self.producer.lower() == other.producer.lower() else 0
        if by_date or by_number:
            return min(by_date, by_number) >= 0
        return _by_status(self.status, other.status) > 0
