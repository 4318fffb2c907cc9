"""Combine each file's values, and the user's choices, into the current samples, curves and published fits."""

import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterable
from hashlib import blake2b

import pandas as pd

from claybase.db.changes import mark_changed
from claybase.db.locations import samples_at_changed_locations, with_coordinates
from claybase.db.pools import StoredCurve, with_pools
from claybase.db.rows import AMONG, Run, column, frame, listed
from claybase.db.standing import STANDING
from claybase.schema.dataset import resolve_properties


def _current_curves(connection: sqlite3.Connection, sample_ids: list[int]) -> list[StoredCurve]:
    """The curves that a current file holds, unless all their points are retracted.

    Where several files hold a curve, the earliest gives its label and flags.
    """
    retracted = defaultdict(set)
    sql = "SELECT curve_id, position FROM retraction WHERE target = 'point' AND ended_run_id IS NULL"
    for curve_id, position in connection.execute(sql):
        retracted[curve_id].add(position)
    cursor = connection.execute(
        f"""SELECT curve.id AS curve_id, sample_id, kind, path, x_name, y_name, net_stress,
            min(claim.file_id) AS file_id, claim.label, claim.flags,
            (SELECT count(*) FROM point WHERE curve_id = curve.id) AS size
        FROM curve JOIN holding AS claim ON claim.curve_id = curve.id
        WHERE sample_id {AMONG} AND {STANDING}
            AND curve.id NOT IN (SELECT curve_id FROM retraction WHERE target = 'curve' AND ended_run_id IS NULL)
        GROUP BY curve.id""",
        (listed(sample_ids),),
    )
    cursor.row_factory = sqlite3.Row
    curves = [StoredCurve(**row, retracted=retracted[row["curve_id"]]) for row in cursor]
    return [curve for curve in curves if curve.size > len(curve.retracted)]


def _positions(positions: set[int]) -> str:
    """The positions as text, such as `,3,5,`, in which SQL can look for one."""
    if not positions:
        return ""
    return f",{','.join(sorted(map(str, positions)))},"


def _update_curves(run: Run, sample_ids: list[int], curves: list[StoredCurve]) -> list[int]:
    """Returns the samples whose curves changed. The same curve in a new version of its file is no change."""
    states = pd.DataFrame(
        [(c.curve_id, c.file_id, c.label, c.flags, c.size - len(c.retracted), _positions(c.retracted)) for c in curves],
        columns=["curve_id", "file_id", "label", "flags", "n_points", "retracted"],
    )
    scope = f"curve_id IN (SELECT id FROM curve WHERE sample_id {AMONG})"
    changes = run.replace("curve_state", states, scope, listed(sample_ids))

    def curves_that_differ_in(*names: str) -> str:
        return listed(changes.drop_duplicates(["curve_id", *names], keep=False)["curve_id"])

    other_points = curves_that_differ_in("retracted")
    changed = curves_that_differ_in("retracted", "label", "flags")
    owners = column(run.connection, f"SELECT DISTINCT sample_id FROM curve WHERE id {AMONG}", changed)
    run.end("fit", f"curve_id {AMONG}", other_points)
    run.end("derived_value", f"sample_id {AMONG} AND curve_id {AMONG}", listed(owners), other_points)
    return owners


def _update_published(run: Run, sample_ids: list[int], values: pd.DataFrame) -> list[int]:
    """Each published set of parameters becomes a fit. Returns the samples whose sets changed."""
    sets = {}
    for (sample_id, model, _), rows in values.groupby(["sample_id", "model", "file_id"], sort=False):
        content = repr((model, sorted(rows[["name", "value", "y_name", "flags"]].to_numpy().tolist())))
        fingerprint = blake2b(content.encode(), digest_size=10).hexdigest()
        sets[int(sample_id), fingerprint] = rows
    sql = f"""SELECT sample_id, fingerprint, id FROM fit
        WHERE sample_id {AMONG} AND origin = 'published' AND ended_run_id IS NULL"""
    current = {
        (sample_id, fingerprint): fit_id
        for sample_id, fingerprint, fit_id in run.connection.execute(sql, (listed(sample_ids),))
    }
    run.end("fit", f"id {AMONG}", listed(fit_id for key, fit_id in current.items() if key not in sets))
    for (sample_id, fingerprint), rows in sets.items():
        if (sample_id, fingerprint) not in current:
            fit_id = run.add(
                "fit",
                sample_id=sample_id,
                origin="published",
                status="ok",
                model=rows["model"].iloc[0],
                y_name=rows["y_name"].iloc[0],
                flags=rows["flags"].max(),
                fingerprint=fingerprint,
            )
            run.insert("parameter", rows[["name", "value", "unit", "flags"]].assign(fit_id=fit_id, fixed=0))
    return [sample_id for sample_id, _ in sets.keys() ^ current.keys()]


def _update_properties(run: Run, sample_ids: list[int], values: pd.DataFrame, present: set[int]) -> list[int]:
    """Returns the samples that were added, were removed or have other properties."""
    states = resolve_properties(values, pd.Index(sorted(present), name="sample_id", dtype=int))
    states = with_coordinates(run.connection, states)
    changes = run.replace("sample_state", states.reset_index(), f"sample_id {AMONG}", listed(sample_ids))
    return changes["sample_id"].tolist()


def _current_rows(connection: sqlite3.Connection, table: str, columns: str, sample_ids: list[int]) -> pd.DataFrame:
    sql = f"SELECT {columns} FROM {table} AS claim WHERE sample_id {AMONG} AND {STANDING} ORDER BY id"
    return frame(connection, sql, listed(sample_ids))


def _with_reports_or_doubts(connection: sqlite3.Connection, sample_ids: list[int]) -> list[int]:
    """The samples that ever had a reported value, an attribute or a doubt. They have no state to compare."""
    sql = f"""SELECT sample_id FROM reported_value WHERE sample_id {AMONG}
        UNION SELECT sample_id FROM attribute WHERE sample_id {AMONG}
        UNION SELECT sample_id FROM doubt WHERE sample_id {AMONG}"""
    return column(connection, sql, *[listed(sample_ids)] * 3)


def mark_pending(run: Run, sample_ids: Collection[int]) -> None:
    """Mark these samples for the next refit."""
    run.connection.execute("INSERT OR IGNORE INTO pending SELECT value FROM json_each(?)", (listed(sample_ids),))
    mark_changed(run, sample_ids)


def update_samples(run: Run, sample_ids: Iterable[int]) -> None:
    """Bring these samples up to date with their files and choices, and mark those that changed for the next refit.

    Results that rest on withdrawn data end at once, so that no view shows them beside the new data.
    """
    connection = run.connection
    all_ids = sorted({*sample_ids, *samples_at_changed_locations(run)})
    retracted = set(column(connection, "SELECT sample_id FROM retraction WHERE ended_run_id IS NULL"))
    active = [sample_id for sample_id in all_ids if sample_id not in retracted]

    curves = with_pools(run, _current_curves(connection, active))
    published = _current_rows(connection, "published", "*", active)
    properties = _current_rows(connection, "property", "sample_id, name, value, text, basis", active)
    reported = _current_rows(connection, "reported_value", "sample_id", active)
    attributes = _current_rows(connection, "attribute", "sample_id", active)
    present = {curve.sample_id for curve in curves}
    for values in (published, properties, reported, attributes):
        present.update(values["sample_id"].tolist())

    other_fits = {*_update_curves(run, all_ids, curves), *_update_published(run, all_ids, published)}
    other_properties = _update_properties(run, all_ids, properties, present)

    fit_ended = "EXISTS (SELECT 1 FROM json_each(fit_ids) JOIN fit ON fit.id = value WHERE fit.ended_run_id NOT NULL)"
    run.end("derived_value", f"sample_id {AMONG} AND {fit_ended}", listed(other_fits))
    run.end("derived_value", f"sample_id {AMONG}", listed(set(all_ids) - present))
    run.end("sample_class", f"sample_id {AMONG}", listed(other_properties))
    mark_pending(run, {*other_fits, *other_properties, *_with_reports_or_doubts(connection, all_ids)})
