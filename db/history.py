"""What differs between the states after two runs."""

import sqlite3
from pathlib import Path

import numpy as np
import pandas as pd

from claybase.db.connection import reading
from claybase.db.rows import AMONG, column, frame, listed
from claybase.schema.dataset import CLASSIFICATION_COLUMNS
from claybase.schema.quantities import PROPERTY_NAMES

COLUMNS = ["section", "source", "sample", "item", "before", "after", "change", "change_percent"]
_KEY = ["source", "sample", "item"]
_CURVE = """curves.kind || ' ' || curves.path || rtrim(' ' || curves.label)
    || CASE curves.kind WHEN 'retention' THEN ' of ' || curves.y_name ELSE '' END"""
_WANTED = f"""(source, sample) IN (
    SELECT source.name, sample.name FROM sample JOIN source ON source.id = source_id WHERE sample.id {AMONG})"""

_OF_LASTING_SAMPLES = ("properties", "reported", "attributes", "doubts", "classes", "predictions")
"""These sections leave out the samples that merely came or went."""
_ONLY_MOVED = ("parameters", "best models", "derived")
"""These leave out whatever merely came or went."""
_LEAST_MOVE = 0.01
"""Each new test moves all of its neighbours' predictions a little, so only a move by this share is listed."""


def _worth_comparing(connection: sqlite3.Connection, first: int, second: int) -> list[str]:
    """Three JSON lists: the samples with other data, with other results, and with other predictions."""
    runs = sorted((first, second))
    began = "t.run_id > ?1 AND t.run_id <= ?2"
    ended = "t.ended_run_id > ?1 AND t.ended_run_id <= ?2"
    touched = f"""SELECT sample_id FROM sample_state AS t WHERE {began} OR {ended}
        UNION SELECT sample_id FROM curve_state AS t JOIN curve ON curve.id = curve_id WHERE {began} OR {ended}
        UNION SELECT sample_id FROM sample_change AS t WHERE {began}"""
    refitted = f"""SELECT sample_id FROM fit AS t WHERE run_id <= ?1 AND {ended}
        UNION SELECT sample_id FROM derived_value AS t WHERE run_id <= ?1 AND {ended}"""
    predicted = f"SELECT DISTINCT sample_id FROM prediction AS t WHERE {began} OR {ended}"
    return [listed(column(connection, sql, *runs)) for sql in (touched, refitted, predicted)]


def _at(column: str) -> str:
    return f"CASE WHEN {column} IS NULL THEN '' ELSE printf(' at %g kPa', {column}) END"


def _state(connection: sqlite3.Connection, touched: str, refitted: str, predicted: str) -> dict[str, pd.DataFrame]:
    """Rows of `_KEY` and `value`, by section. `twin` tells apart curves that are described alike."""

    def rows(view: str, item: str, value: str, samples: str, twin: str = "0", where: str = "1") -> pd.DataFrame:
        sql = f"SELECT {twin} AS twin, source, sample, {item} AS item, {value} AS value FROM {view}"
        return frame(connection, f"{sql} WHERE {_WANTED} AND {where}", samples)

    def cells(view: str, names: list[str]) -> pd.DataFrame:
        wide = frame(connection, f"SELECT * FROM {view} WHERE {_WANTED}", touched)
        return wide.melt(["source", "sample"], names, var_name="item").dropna().assign(twin=0)

    with_curve = "LEFT JOIN curves USING (curve_id, source, sample)"
    parameter = f"model || '.' || name || coalesce(' on ' || {_CURVE}, ' published')"
    derived = "name || CASE name WHEN 'mv' THEN printf(' to %g kPa', stress_high) ELSE '' END"
    reported = f"name || {_at('stress')} || rtrim(', ' || method, ', ')"
    unused = """SELECT 0 AS twin, source, '' AS sample, n_values AS value,
        file || ': ' || ltrim(coalesce(nullif(sheet, name), '') || ' ' || name) AS item FROM unused"""
    ground = """SELECT 0 AS twin, source, '' AS sample, printf('%s: layer from %g m', location_id, top) AS item,
            printf('%s to %g m', coalesce(stratum, description), base)
                || coalesce(', ' || unit_weight || ' kN/m³', '') AS value
        FROM layers
        UNION ALL SELECT 0, source, '', location_id || ': ground_level', ground_level FROM locations
        UNION ALL SELECT 0, source, '', location_id || ': water_depth', water_depth FROM locations"""
    coefficients = """SELECT 0 AS twin, '' AS source, '' AS sample, name || '.' || coefficient AS item, value
        FROM correlations WHERE version > 0 AND coefficient NOT IN ('sigma', 'tau')
        UNION SELECT 0, '', '', name || ' members', n FROM correlations WHERE version > 0"""
    return {
        "samples": rows("samples", "'sample'", "'present'", touched),
        "properties": cells("samples", list(PROPERTY_NAMES)),
        "curves": rows("curves", _CURVE, "n_points", touched, twin="curve_id"),
        "best models": rows(f"fits {with_curve}", _CURVE, "model", refitted, twin="curve_id", where="is_best"),
        "derived": rows("derived", derived, "value", refitted, twin="curve_id"),
        "parameters": rows(f"parameters {with_curve}", parameter, "value", refitted, twin="curve_id"),
        "coefficients": frame(connection, coefficients),
        "reported": rows("reported", reported, "value", touched),
        "attributes": rows("attributes", "name", "coalesce(value, text)", touched),
        "doubts": rows("doubts", "coalesce(nullif(name, ''), 'curve ' || curve_id, 'sample')", "flag", touched),
        "classes": cells("classification", [name for name in CLASSIFICATION_COLUMNS if name != "flags"]),
        "predictions": rows("predictions", f"name || {_at('suction')}", "value", predicted),
        "pools": rows("pools", "kind || ' ' || path", "'pooled'", touched),
        "ground": frame(connection, ground),
        "edits": rows("edits", "name", """coalesce("after", 'withdrawn')""", touched),
        "merges": rows("merges", "other", "'merged'", touched),
        "acceptances": rows("acceptances", "flag", "'accepted'", touched),
        "unused": frame(connection, unused),
    }


def _paired(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Match rows on the same curve first, then a corrected curve's rows with those of the curve that it replaced."""
    sides = [side.astype({"twin": float, "value": object}) for side in (before, after)]
    kept = set(sides[0]["twin"].dropna()) & set(sides[1]["twin"].dropna())
    for side in sides:
        side["id"] = side["twin"]
        side["twin"] = side["twin"].where(side["twin"].isin(kept), -1)
        side["order"] = side.groupby([*_KEY, "twin"]).cumcount()
    both = sides[0].merge(sides[1], on=[*_KEY, "twin", "order"], how="outer", suffixes=("_before", "_after"))
    return both.rename(columns={"value_before": "before", "value_after": "after"})


def _numbers(cells: pd.Series) -> pd.Series:
    return cells.map(lambda cell: np.nan if isinstance(cell, str) else cell).astype(float)


def with_sizes(table: pd.DataFrame) -> pd.DataFrame:
    """The table with the `change` and the `change_percent` from its `before` to its `after`."""
    old, new = _numbers(table["before"]), _numbers(table["after"])
    return table.assign(change=new - old, change_percent=100 * (new - old) / old.abs().where(old != 0))


def difference(path: Path, first: int, second: int) -> pd.DataFrame:
    """One row for each thing that came, went or moved. Results of samples that merely came or went are left out."""
    with reading(path, first) as earlier, reading(path, second) as later, reading(path) as now:
        samples = _worth_comparing(now, first, second)
        before, after = _state(earlier, *samples), _state(later, *samples)
    came_or_went = pd.concat([before["samples"], after["samples"]]).drop_duplicates(keep=False)
    added_or_removed = set(zip(came_or_went["source"], came_or_went["sample"], strict=True))
    rows = []
    for section in before:
        if before[section].equals(after[section]):
            continue
        both = _paired(before[section], after[section])
        moved = (both["before"] != both["after"]) & (both["before"].notna() | both["after"].notna())
        if section == "curves":
            replaced = both["id_before"].notna() & both["id_after"].notna() & (both["id_before"] != both["id_after"])
            both["item"] += np.where(replaced, ": points, replaced", ": points")
            moved |= replaced
        if section == "predictions":
            moved &= ~np.isclose(_numbers(both["after"]), _numbers(both["before"]), rtol=_LEAST_MOVE, atol=0)
        if section in _ONLY_MOVED:
            moved &= both["before"].notna() & both["after"].notna()
        for source, sample, item, old, new in both.loc[moved, [*_KEY, "before", "after"]].to_numpy().tolist():
            if section not in _OF_LASTING_SAMPLES or (source, sample) not in added_or_removed:
                rows.append((section, source, sample, item, old, new))
    return with_sizes(pd.DataFrame(rows, columns=COLUMNS[:6], dtype=object))
