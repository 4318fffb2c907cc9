"""Lists of samples, which say where each is from and hold no result. They need not have a column of numbers."""

from claybase.pipeline.readers.cells.grid import Grid, cell_at, filled, text_of
from claybase.pipeline.readers.cells.numbers import is_number
from claybase.pipeline.readers.layout.header_rows import Heading, add_units, holds_only_units, is_comment
from claybase.pipeline.readers.layout.tables import Table, table_of_rows
from claybase.pipeline.readers.options import Options
from claybase.pipeline.readers.vocabulary.extras import as_extra
from claybase.pipeline.readers.vocabulary.headers import read_header

_PLACES = {"site", "depth", "stratum", "soil_description", "study", "attribute"}
_HEADER_SEARCH = 20


def list_heading(grid: Grid, options: Options, any_columns: bool = False) -> Heading | None:
    """The first row of headers that names the sample and something of its place or, with `any_columns`, anything."""
    for start, row in enumerate(grid.rows[:_HEADER_SEARCH]):
        if is_comment(row) or any(map(is_number, row)):
            continue
        headers = [read_header(text_of(cell), options) for cell in row]
        names = [as_extra(header).name for header in headers]
        if "sample" not in names or not (_PLACES.intersection(names) or (any_columns and len(filled(row)) > 1)):
            continue
        first = start + 1
        below = grid.rows[first] if first < len(grid.rows) else []
        if below and cell_at(below, names.index("sample")) in ("", "-") and holds_only_units(below):
            headers = add_units(headers, below, grid.delimiter)
            first += 1
        return Heading(headers, data=[names.index("sample")], start=start, first=first, aside=None)
    return None


def sample_list(grid: Grid, options: Options) -> Table | None:
    """None if a sample comes twice beside numbers that have no known name, since those may be a test."""
    heading = list_heading(grid, options, any_columns=True)
    if heading is None:
        return None
    below = range(heading.first, len(grid.rows))
    rows = [i for i in below if len(filled(grid.rows[i])) > 1 and not is_comment(grid.rows[i])]
    if not rows or not all(cell_at(grid.rows[i], heading.data[0]) != "" for i in rows):
        return None
    named = {column for column, header in enumerate(heading.headers) if as_extra(header).name}
    repeated = len({grid.rows[i][heading.data[0]] for i in rows}) < len(rows)
    unknown = (cell for i in rows for column, cell in enumerate(grid.rows[i]) if column not in named)
    if repeated and any(map(is_number, unknown)):
        return None
    return table_of_rows(grid, heading, rows)
