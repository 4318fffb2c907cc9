"""Which project an AGS file is of, and which issue."""

import re
from contextlib import suppress
from datetime import date, datetime

from claybase.pipeline.readers.formats.ags.investigation import Investigation
from claybase.pipeline.readers.formats.ags.syntax import Group
from claybase.schema.dataset import Source
from claybase.schema.issue import Issue

_NO_NAME = re.compile(r"[\W_0]*|n/?a|none|null|tb[acd]|unknown|undefined|not (known|given|specified)", re.IGNORECASE)
_DATES = {"yyyy-mm-dd": "%Y-%m-%d", "dd/mm/yyyy": "%d/%m/%Y", "mm/dd/yyyy": "%m/%d/%Y"}


def project_of(file: Investigation) -> Source | None:
    """It is called by its id or, where that is blank or a placeholder, by its name."""
    for row in file.rows("PROJ")[:1]:
        title = file.text(row, "PROJ_NAME")
        for name in (file.text(row, "PROJ_ID"), title):
            if not _NO_NAME.fullmatch(name):
                return Source(name, citation=title or None)
    return None


def _date(text: str, unit: str) -> date | None:
    """In the form that the unit row states, or else in that of AGS 4 or of AGS 3."""
    for form in (_DATES.get(unit.lower(), "%d/%m/%Y"), "%Y-%m-%d"):
        with suppress(ValueError):
            return datetime.strptime(text[:10], form).date()
    return None


def issue_of(groups: list[Group]) -> Issue:
    """From the last row of TRAN or, in AGS 3, from PROJ."""
    for name in ("TRAN", "PROJ"):
        for row in [row for group in groups if group.name == name for row in group.rows][-1:]:
            issued = _date(row[f"{name}_DATE"], row.group.units.get(f"{name}_DATE", ""))
            return Issue(row[f"{name}_ISNO"], issued, row[f"{name}_STAT"], row[f"{name}_PROD"])
    return Issue()
