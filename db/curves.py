"""Store a file's curves. The same test is stored once, however many files hold it."""

import sqlite3
from collections.abc import Iterable
from hashlib import blake2b

import numpy as np
import pandas as pd

from claybase.db.rows import AMONG, Run, column, listed
from claybase.db.standing import STANDING
from claybase.schema.dataset import Dataset
from claybase.schema.kinds import CONDITIONS
from claybase.schema.units import significant

_POINTS_OF_A_REPEAT = 3
"""Two soils may well share a point or two."""
_MISSING = -9


def _comparable(numbers: pd.DataFrame) -> np.ndarray:
    """The numbers without the rounding noise of a unit's conversion, and with one code for a missing value."""
    return np.nan_to_num(significant(numbers.to_numpy(float), digits=9), nan=_MISSING)


def fingerprints(dataset: Dataset) -> list[str]:
    """A hash of each curve, equal for the same test in any file or unit.

    The order of the points counts only in an oedometer test. A suction of no stated type counts as matric.
    """
    curves = dataset.curves
    counts = curves["n_points"].to_numpy(int)
    points = np.split(_comparable(dataset.points[["x", "y", "stress", "inundated"]]), np.cumsum(counts)[:-1])
    seldom_given = dataset.points[["saturation", "total_suction", "uncertainty"]].replace(
        {"total_suction": {0: np.nan}}
    )
    further = np.split(_comparable(seldom_given), np.cumsum(counts)[:-1])
    conditions = _comparable(curves[list(CONDITIONS)])
    texts = curves["kind"] + curves["path"] + curves["x_name"] + curves["y_name"]
    digests = []
    for kind, text, held, numbers, more in zip(curves["kind"], texts, conditions, points, further, strict=True):
        if (more != _MISSING).any():  # a curve without them keeps the fingerprint that earlier releases gave it
            numbers = np.hstack([numbers, more])
        order = np.arange(len(numbers)) if kind == "compression" else np.lexsort(numbers.T[::-1])
        digests.append(blake2b(text.encode() + held.tobytes() + numbers[order].tobytes(), digest_size=12).hexdigest())
    return digests


def _mark_as_matric(run: Run, points: pd.DataFrame, stored_ids: pd.Series) -> None:
    """A file may say that a stored curve's suctions are matric, where the file that brought it did not."""
    matric = points[points["curve_id"].isin(stored_ids.index) & (points["total_suction"] == 0)]
    rows = zip(matric["curve_id"].map(stored_ids).tolist(), matric["x"].tolist(), strict=True)
    sql = """UPDATE point SET total_suction = 0
        WHERE curve_id IN (SELECT id FROM curve WHERE sample_id = (SELECT sample_id FROM curve WHERE id = ?1))
            AND ?1 IN (curve_id, part_curve_id) AND x = ?2 AND total_suction IS NULL"""
    run.connection.executemany(sql, rows)


def add_curves(run: Run, dataset: Dataset, sample_ids: dict[str, int], file_id: int) -> list[int]:
    """Insert the curves that their samples do not have yet, and let the file hold them all. Returns the new ids."""
    if dataset.curves.empty:
        return []
    curves = dataset.curves.assign(
        sample_id=dataset.curves["sample"].map(sample_ids), fingerprint=fingerprints(dataset)
    )
    sql = f"SELECT sample_id, fingerprint, id FROM curve WHERE sample_id {AMONG}"
    known = {
        (sample_id, fingerprint): curve_id
        for sample_id, fingerprint, curve_id in run.connection.execute(sql, (listed(sample_ids.values()),))
    }
    keys = list(zip(curves["sample_id"].tolist(), curves["fingerprint"], strict=True))
    unknown = [key for key in dict.fromkeys(keys) if key not in known]
    first_new = run.next_id("curve")
    known |= {key: curve_id for curve_id, key in enumerate(unknown, start=first_new)}
    held = curves.assign(id=[known[key] for key in keys]).drop_duplicates("id")

    new = held[held["id"] >= first_new]
    points = dataset.points[dataset.points["curve_id"].isin(new.index)]
    run.insert("curve", new.drop(columns=["sample", "n_points"]).assign(file_id=file_id, run_id=run.id))
    run.insert("point", points.assign(curve_id=points["curve_id"].map(new["id"])))
    _mark_as_matric(run, dataset.points, held.loc[held["id"] < first_new, "id"])
    by_curve = dataset.points.groupby("curve_id")
    holdings = held[["label", "flags"]].assign(sheet=by_curve["sheet"].first(), first_row=by_curve["row"].min())
    run.insert("holding", holdings.assign(curve_id=held["id"], file_id=file_id, run_id=run.id))
    return new["id"].tolist()


def samples_with_a_further_curve(connection: sqlite3.Connection, curve_ids: list[int]) -> list[str]:
    """The samples to which these new curves add a second of one kind, path and quantity."""
    sql = f"""SELECT DISTINCT sample.name FROM curve AS new JOIN sample ON sample.id = new.sample_id
        JOIN curve AS other USING (sample_id, kind, path, y_name) JOIN holding AS claim ON claim.curve_id = other.id
        WHERE new.id {AMONG} AND claim.file_id != new.file_id AND {STANDING}"""
    return column(connection, sql, listed(curve_ids))


def with_unshared_curves(connection: sqlite3.Connection, sample_ids: Iterable[int]) -> set[str]:
    """The names of those samples that have a curve which only one file holds."""
    sql = f"""SELECT sample.name FROM curve JOIN sample ON sample.id = sample_id
        JOIN holding AS claim ON claim.curve_id = curve.id
        WHERE sample_id {AMONG} AND {STANDING} GROUP BY curve.id HAVING count(*) = 1"""
    return set(column(connection, sql, listed(sample_ids)))


def repeated_curves(connection: sqlite3.Connection, curve_ids: list[int]) -> list[tuple[str, str, str]]:
    """Each sample whose new curve another file gives to another sample, with that file's name and source."""
    sql = f"""SELECT DISTINCT sample.name, file.name, source.name
        FROM curve AS new JOIN sample ON sample.id = new.sample_id
        JOIN curve AS other ON other.fingerprint = new.fingerprint AND other.sample_id != new.sample_id
        JOIN holding AS claim ON claim.curve_id = other.id
        JOIN file ON file.id = claim.file_id JOIN source ON source.id = file.source_id
        WHERE new.id {AMONG} AND claim.file_id != new.file_id AND {STANDING}
            AND (SELECT count(*) FROM point WHERE curve_id = new.id) >= {_POINTS_OF_A_REPEAT}"""
    return connection.execute(sql, (listed(curve_ids),)).fetchall()
