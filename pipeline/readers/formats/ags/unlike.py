"""Results that describe something other than the soil as it was found, and must not be averaged with it."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from claybase.pipeline.readers.formats.ags.investigation import GENERAL_GROUP, Investigation
from claybase.pipeline.readers.formats.ags.syntax import Group, Row
from claybase.schema.words import plural

_NO_ADDITIVE = re.compile(r"|[0.%]+|-|n/?a|nil|none|not .*|no .*|un(treated|stabili[sz]ed)|natural", re.IGNORECASE)
_BINDER = r"(quick ?|hydrated )?(lime|cement|ggbs|pfa|opc|cao|fly ash)\b"
_AMOUNT = r"(?<![\d.])(?!0+(\.0+)? ?%)\d[\d.]* ?%"
_ADDITIVE = re.compile(
    rf"{_AMOUNT} ?(of )?{_BINDER}|\b{_BINDER}[ :=]*{_AMOUNT}"
    rf"|\b{_BINDER}[ -](treated|stabili|modified|added|addition)"
    rf"|(?<!not )(?<!before )\b(addition of|(treated|stabili[sz]ed|mixed) with) {_BINDER}",
    re.IGNORECASE,
)
_REMOULDED = re.compile(r"remou?ld|compacted|reconstitut", re.IGNORECASE)
_WETTED = re.compile(r"after (soaking|saturation|swelling|curing|test)", re.IGNORECASE)
_ISOTROPIC = re.compile(r"(?<!an)isotropic|triaxial", re.IGNORECASE)
_OVEN_DRIED = re.compile(r"oven.?dr|dried at 1[01]\d", re.IGNORECASE)


def _remarks(row: Row) -> str:
    group = row.group.name
    return " ".join(row[heading] for heading in (f"{group}_COND", f"{group}_PREP", f"{group}_REM", "SPEC_PREP"))


def _treated(row: Row) -> bool:
    amount, additive = row[f"{row.group.name}_STAB"], row[f"{row.group.name}_STYP"]
    if amount or additive:
        return not _NO_ADDITIVE.fullmatch(amount or additive)
    return bool(_ADDITIVE.search(f"{_remarks(row)} {row['SPEC_DESC']}"))


def _not_natural(row: Row) -> bool:
    stated = row["LNMC_ISNT"].upper() in ("N", "NO", "FALSE")
    return stated or (row.group.name == "LNMC" and bool(_WETTED.search(_remarks(row))))


def remoulded(row: Row) -> bool:
    return row.group.name in ("LDEN", "PTST") and bool(_REMOULDED.search(_remarks(row)))


def _isotropic(row: Row) -> bool:
    return bool(_ISOTROPIC.search(" ".join(row.own(ending) for ending in ("TYPE", "CELL", "LOAD", "METH"))))


def _oven_dried(row: Row) -> bool:
    return row.group.name == "LLPL" and bool(_OVEN_DRIED.search(_remarks(row)))


@dataclass(frozen=True)
class Unlike:
    """`kept_if_alone` keeps such a result where the sample has no other in that group."""

    what: str
    applies: Callable[[Row], bool]
    kept_if_alone: bool


_TREATED = "specimens treated with a stabiliser"
_UNLIKE = (
    Unlike(_TREATED, _treated, kept_if_alone=False),
    Unlike("water contents that are not natural", _not_natural, kept_if_alone=False),
    Unlike("remoulded specimens", remoulded, kept_if_alone=True),
    Unlike("oven-dried specimens", _oven_dried, kept_if_alone=True),
)


def _leave_out(file: Investigation, group: Group, rule: Unlike) -> None:
    unlike = {row for row in group.rows if rule.applies(row)}
    if not unlike:
        return
    left_out = unlike
    if rule.kept_if_alone:
        with_others = {file.names.sample(row) for row in group.rows if row not in unlike}
        left_out = {row for row in unlike if file.names.sample(row) in with_others}
    for row in left_out:
        file.pass_over(row, rule.what)
    group.rows = [row for row in group.rows if row not in left_out]
    for rows, fate in ((left_out, "not stored"), (unlike - left_out, "stored, since their samples have no other")):
        if rows:
            file.dataset.notices.append(f"{group.name}: {plural(len(rows), 'row')} of {rule.what}, {fate}.")


def leave_out_unlike(file: Investigation, tests: Collection[str]) -> None:
    """Take such rows out of these groups, with a notice. An oedometer test's increments go with its specimen."""
    specimens = [row for row in file.rows(*GENERAL_GROUP.values()) if _treated(row)]
    treated = {(file.names.sample(row), file.names.specimen(row)) for row in specimens}

    def of_treated_specimen(row: Row) -> bool:
        return row.group.name in GENERAL_GROUP and (file.names.sample(row), file.names.specimen(row)) in treated

    isotropic = {(file.names.sample(row), file.names.specimen(row)) for row in file.rows("ESCG") if _isotropic(row)}

    def of_isotropic_test(row: Row) -> bool:
        return row.group.name == "ESCT" and (file.names.sample(row), file.names.specimen(row)) in isotropic

    rules = list(_UNLIKE)
    if isotropic:
        rules.append(Unlike("isotropic consolidation, which is no oedometer test", of_isotropic_test, False))
    if treated:
        rules.append(Unlike(_TREATED, of_treated_specimen, kept_if_alone=False))
    for group in file.groups:
        if group.name in tests:
            for rule in rules:
                _leave_out(file, group, rule)
