"""The groups of an AGS 3 or AGS 4 file, as rows of text under their headings."""

import re
from dataclasses import dataclass, field

from claybase.pipeline.readers.cells.grid import Grid, text_of
from claybase.pipeline.readers.formats.ags.lines import Block, Line
from claybase.schema.errors import ClaybaseError

_AGS3_HEADING = re.compile(r"\*\??[A-Z]{4}_\w+")
_AS_IN_CONS = {"ESCT_IVR": "ESCT_VR0", "ESCT_INCE": "ESCT_VRE"}


@dataclass(eq=False)
class Group:
    """`broken` maps the number of a line to why it cannot be read."""

    name: str
    headings: list[str]
    units: dict[str, str] = field(default_factory=dict)
    rows: list["Row"] = field(default_factory=list)
    broken: dict[int, str] = field(default_factory=dict)


@dataclass(eq=False)
class Row:
    """One row of data. Under a heading that its group lacks, it is blank."""

    group: Group = field(repr=False)
    line: int
    cells: dict[str, str]

    def __getitem__(self, heading: str) -> str:
        return self.cells.get(heading, "")

    def heading(self, ending: str) -> str:
        """The heading of its own group that has this ending, or that has the same meaning as in CONS."""
        heading = f"{self.group.name}_{ending}"
        return _AS_IN_CONS.get(heading, heading)

    def own(self, ending: str) -> str:
        return self[self.heading(ending)]


def _numbered(headings: list[str]) -> list[str]:
    """In capitals. A heading that comes again is called `LLPL_LL (2)`."""
    headings = [heading.upper() for heading in headings]
    counts = [headings[: i + 1].count(name) for i, name in enumerate(headings)]
    return [f"{name} ({count})" if name and count > 1 else name for name, count in zip(headings, counts, strict=True)]


def merge_repeated_headings(group: Group, notices: list[str]) -> None:
    """Where a heading comes twice, the second column fills the blanks of the first, if their units allow."""
    for repeat in group.headings:
        name, bracket, _ = repeat.partition(" (")
        if not bracket or name not in group.headings:
            continue
        notices.append(f"Group {group.name} has the heading {name} more than once; the first that is filled is read.")
        unit = group.units.get(repeat, "")
        if unit and not any(row[name] for row in group.rows):
            group.units[name] = unit
        if unit not in ("", group.units.get(name)):
            continue
        for row in group.rows:
            if row[name] in ("", row[repeat]):
                row.cells[name] = row.cells.pop(repeat, "")


def _fits(group: Group, cells: list[str]) -> bool:
    """Whether there is a cell for each heading. Empty ones beyond them do no harm."""
    if group.name == "PROJ":
        return True  # its id comes first, and the file must not lose its source to a fault further along
    return len(cells) >= len(group.headings) and not any(cells[len(group.headings) :])


def _headings(cells: list[str]) -> list[str]:
    """A spreadsheet program pads each line with empty cells."""
    headings = list(cells)
    while headings and not headings[-1]:
        headings.pop()
    return _numbered(headings)


def _ags4_group(name: str, opening: int, lines: list[Line]) -> Group:
    if not lines or lines[0].cells[0] != "HEADING":
        raise ClaybaseError(f"Line {opening}: group {name} has no HEADING row.")
    group = Group(name, _headings(lines[0].cells))
    for number, cells in lines[1:]:
        if cells[0] == "HEADING":  # the rows under it would be read with the headings of the group above
            raise ClaybaseError(f"Line {number}: a HEADING row has no GROUP row above it.")
        by_heading = dict(zip(group.headings[1:], cells[1:], strict=False))
        if cells[0] not in ("UNIT", "TYPE", "DATA"):
            group.broken[number] = "does not begin with DATA"
        elif not _fits(group, cells):
            group.broken[number] = f"has {len(cells)} cells where the HEADING row has {len(group.headings)}"
        elif cells[0] == "UNIT":
            group.units = by_heading
        elif cells[0] == "DATA":
            group.rows.append(Row(group, number, by_heading))
    return group


def _pop_ags3_units(lines: list[Line], headings: list[str]) -> dict[str, str]:
    """The units at the start of these lines. A long row of them goes on in the next line, after a trailing comma."""
    if not lines or lines[0].cells[0] != "<UNITS>":
        return {}
    units = lines.pop(0).cells
    while lines and 1 < len(units) + len(lines[0].cells) - 1 <= len(headings):
        if units[-1] == "":
            units = units[:-1]
        units = units + lines.pop(0).cells
    return dict(zip(headings[1:], units[1:], strict=False))


def _ags3_group(name: str, lines: list[Line]) -> Group:
    headings: list[str] = []
    while lines and lines[0].cells[0].startswith("*"):
        headings += [cell.lstrip("*?") for cell in lines.pop(0).cells if cell]
    group = Group(name, _numbered(headings))
    group.units = _pop_ags3_units(lines, group.headings)
    previous = None
    for number, cells in lines:
        if _AGS3_HEADING.fullmatch(cells[0]):
            raise ClaybaseError(f"Line {number}: a row of headings has no name of a group above it.")
        if not _fits(group, cells):
            group.broken[number] = f"has {len(cells)} cells where there are {len(headings)} headings"
            previous = None
        elif cells[0] != "<CONT>":
            previous = Row(group, number, dict(zip(group.headings, cells, strict=False)))
            group.rows.append(previous)
        elif previous is not None:
            for heading, cell in zip(group.headings[1:], cells[1:], strict=False):
                previous.cells[heading] = previous[heading] + cell
    return group


def group_of_block(block: Block, version: int) -> Group:
    if version == 4:
        return _ags4_group(block.name, block.opening, block.lines())
    return _ags3_group(block.name, block.lines())


def is_ags_sheet(grid: Grid) -> bool:
    """python-ags4 saves each group as a sheet of its name, which begins with the HEADING row."""
    return bool(grid.rows) and grid.rows[0][0] == "HEADING"


def is_ags_workbook(grids: list[Grid]) -> bool:
    return any(is_ags_sheet(grid) and any(row[0] == "DATA" for row in grid.rows) for grid in grids)


def group_of_sheet(grid: Grid) -> Group:
    rows = zip(grid.numbers, grid.rows, strict=True)
    return _ags4_group(grid.sheet, 1, [Line(number, [text_of(cell) for cell in row]) for number, row in rows])
