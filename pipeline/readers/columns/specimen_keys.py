"""Unnamed columns that seem to tell specimens apart. Left out, they would merge several into one."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from claybase.pipeline.readers.cells.numbers import is_number
from claybase.pipeline.readers.columns.labels import fill_down
from claybase.pipeline.readers.layout.column_questions import which_name
from claybase.pipeline.readers.layout.tables import Table
from claybase.pipeline.readers.questions import OpenQuestions
from claybase.pipeline.readers.vocabulary.headers import IGNORED
from claybase.schema.units import Array

_OF_ONE_SPECIMEN = re.compile(r"date|cycle|loop|phase|stage|step|method|instrument|device|sensor", re.IGNORECASE)
"""Columns that change within one test."""
_IDENTIFIER = re.compile(r"(ring|core|cylinder|specimen|tube)[\W_]*(id|no|nr|number)?\W*$", re.IGNORECASE)
_OF_A_PLACE = re.compile(
    r"(station|site|plot|field|farm|(bore)?hole|pit|profile|location)[\W_]*(id|key|code|name|no|nr|number)?\W*",
    re.IGNORECASE,
)
_NAME_NO_SAMPLE = (None, "stratum", "soil_description", "location_name", "top_depth")


def _suspects(table: Table) -> list[int]:
    return [
        i
        for i, header in enumerate(table.headers)
        if header.name in _NAME_NO_SAMPLE and header.text and not header.chosen
    ]


def _codes(cells: Array) -> Array:
    cells = cells.astype(object)
    cells[cells == ""] = None
    return pd.factorize(fill_down(cells))[0]


def _restarts_of_a_curve(x: Array, same: Array) -> Array:
    """The steps on which x jumps back across its median, against its usual direction."""
    step = np.diff(x)
    direction = np.sign(np.sign(step[same]).sum())
    side = np.sign(x - np.median(x)) * direction
    return same & (side[:-1] >= 0) & (side[1:] <= 0) & (step * direction < 0)


def _restarts_of_loading(stress: Array, same: Array) -> Array:
    """The steps after which the stress rises again from as low as a test begins."""
    rises_next = np.append(np.diff(stress)[1:] > 0, False)
    return same & (np.diff(stress) < 0) & (stress[1:] <= 2 * stress[0]) & rises_next


def _changes_at_restarts(codes: Array, same: Array, restarts: Array) -> bool:
    changes = same & (codes[1:] != codes[:-1])
    return bool(restarts.any() and (changes & restarts).sum() >= 0.8 * max(changes.sum(), restarts.sum()))


def _parts_repeated_points(codes: Array, specimens: Array, x: Array) -> bool:
    """Whether each x comes several times, and this column sorts those rows into curves of three points or more."""
    points = pd.DataFrame({"specimen": specimens, "x": x, "code": codes}).drop_duplicates()
    distinct = len(points.drop_duplicates(["specimen", "x"]))
    on_curves = points.groupby(["specimen", "code"])["x"].transform("size") >= 3
    return len(points) >= 1.8 * distinct and on_curves.mean() >= 0.9


def _parts_like_curves(codes: Array, specimens: Array, x: Array) -> bool:
    """Whether a column parts a specimen's rows into runs of three points or more, which cover the same values of x."""
    begins = np.flatnonzero(np.r_[True, (np.diff(codes) != 0) | (np.diff(specimens) != 0)])
    sizes, owners = np.diff([*begins, len(x)]), specimens[begins]
    follows = owners[1:] == owners[:-1]
    if not follows.any() or sizes[sizes >= 3].sum() < 0.9 * len(x):
        return False
    ranks = np.unique(x, return_inverse=True)[1]
    low, high = np.minimum.reduceat(ranks, begins), np.maximum.reduceat(ranks, begins)
    shared = np.minimum(high[1:], high[:-1]) - np.maximum(low[1:], low[:-1])
    return bool(np.mean((shared > np.minimum((high - low)[1:], (high - low)[:-1]) / 2)[follows]) > 0.5)


def name_by_identifier(table: Table) -> None:
    """Where each row of a wide table is a specimen, a column such as `Ring ID` completes names that come twice."""
    if not (table.named("sample") and any(len(header.block) > 1 for header in table.headers)):
        return
    first = np.unique(table.rows, return_index=True)[1]
    names = pd.DataFrame({i: table.columns[i][first] for i in table.named("sample")})
    for i in _suspects(table) if names.duplicated().any() else []:
        header = table.headers[i]
        is_identifier = header.name is None and _IDENTIFIER.search(header.text)
        if is_identifier and not names.assign(own=table.columns[i][first]).duplicated().any():
            table.headers[i] = replace(header, name="sample", reason="it tells apart rows that have one sample name")
            return


def _names_a_place(table: Table, column: int) -> bool:
    header = table.headers[column]
    return header.name is None and bool(_OF_A_PLACE.fullmatch(header.text))


def ask_about_curve_keys(table: Table, x: Array, labels: list[Array], is_stress: bool) -> None:
    """`labels` are the columns that are known to tell curves apart."""
    suspects = _suspects(table)
    rows = np.flatnonzero(~np.isnan(x))
    if not suspects or len(rows) < 4:
        return
    known = pd.DataFrame(dict(enumerate(labels)))
    specimens = known.groupby(list(known), sort=False, dropna=False).ngroup().to_numpy()
    rows = rows[np.argsort(specimens[rows], kind="stable")]
    x, specimens = x[rows], specimens[rows]
    same = specimens[1:] == specimens[:-1]
    restarts = _restarts_of_loading(x, same) if is_stress else _restarts_of_a_curve(x, same)
    repeats = not is_stress and len(pd.MultiIndex.from_arrays([specimens, x]).unique()) <= len(x) / 1.8
    if is_stress and not restarts.any():
        suspects = [i for i in suspects if _names_a_place(table, i)]
    for i in suspects:
        text = table.headers[i].text
        if "date" in text.lower() or (is_stress and _OF_ONE_SPECIMEN.search(text)):
            continue
        codes = _codes(table.columns[i])[rows]
        if _changes_at_restarts(codes, same, restarts):
            problem = "changes where the curve starts over, so it may tell specimens apart"
        elif repeats and not _OF_ONE_SPECIMEN.search(text) and _parts_repeated_points(codes, specimens, x):
            problem = "sorts repeated points into curves, so it may tell specimens apart"
        elif not is_stress and not _OF_ONE_SPECIMEN.search(text) and _parts_like_curves(codes, specimens, x):
            problem = "parts the points into groups over the same range, so it may tell specimens apart"
        elif _names_a_place(table, i) and (same & (codes[1:] != codes[:-1])).any():
            problem = "names several places for one curve, so it may tell specimens apart"
        else:
            continue
        raise OpenQuestions(which_name(table, i, problem, ["sample", "curve", IGNORED]))


def ask_about_sample_keys(table: Table, samples: Array, clashing: Array) -> None:
    """With a row for each sample: `clashing` are the rows whose name other rows use for other values."""
    if clashing.mean() < 0.5:
        return
    for i in _suspects(table):
        cells = table.columns[i]
        measured = all(map(is_number, cells[:50])) and len(pd.unique(cells)) > len(cells) / 2
        pairs = pd.DataFrame({"sample": samples, "code": _codes(cells)})
        if not measured and not pairs.duplicated().any():
            problem = "tells apart rows that have one sample name and different values"
            raise OpenQuestions(which_name(table, i, problem, ["sample", IGNORED]))


def note_sample_keys(table: Table, samples: Array) -> None:
    """In a list of samples, a name may come again under another borehole, whose header is not known."""
    repeated = pd.Series(samples).duplicated(keep=False).to_numpy() & ~pd.isna(samples)
    if not repeated.any():
        return
    for i in _suspects(table):
        rows = pd.DataFrame({"sample": samples, "code": _codes(table.columns[i])})
        runs = 1 + np.count_nonzero(np.diff(rows["code"]))
        in_blocks = runs == rows["code"].nunique() < len(rows)
        if table.headers[i].name is None and in_blocks and not rows[repeated].duplicated().any():
            problem = (
                "differs between rows of one sample name. They are read as one sample, unless it is their location"
            )
            table.notices.append(str(which_name(table, i, problem, ["site"])))
