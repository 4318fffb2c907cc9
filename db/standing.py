"""Which claims stand, as pieces of SQL about a row that is named `claim`."""

from claybase.schema.quantities import BASES

STANDING = """claim.ended_run_id IS NULL
    AND claim.file_id NOT IN (SELECT file_id FROM retraction WHERE target = 'file' AND ended_run_id IS NULL)"""
"""It is neither superseded nor from a retracted file."""

OF_CURRENT_SAMPLE = "EXISTS (SELECT 1 FROM sample_state WHERE sample_id = claim.sample_id AND ended_run_id IS NULL)"

_COUNTING_REPORTED = f"""{STANDING} AND NOT EXISTS (
    SELECT 1 FROM reported_value AS twin
    WHERE twin.sample_id = claim.sample_id AND twin.file_id < claim.file_id AND twin.ended_run_id IS NULL
        AND (twin.name, twin.value, twin.stress, twin.method) IS (claim.name, claim.value, claim.stress, claim.method)
        AND twin.file_id NOT IN (SELECT file_id FROM retraction WHERE target = 'file' AND ended_run_id IS NULL))"""
"""It is a reported result that stands. One that several files give counts once, from the earliest."""

_COUNTING_ATTRIBUTE = f"""{STANDING} AND NOT EXISTS (
    SELECT 1 FROM attribute AS later
    WHERE later.sample_id = claim.sample_id AND later.name = claim.name AND later.id > claim.id
        AND later.ended_run_id IS NULL
        AND later.file_id NOT IN (SELECT file_id FROM retraction WHERE target = 'file' AND ended_run_id IS NULL))"""
"""It is an attribute that stands. Where several files give one of a sample, the one stored last counts."""

STANDING_DOUBT = f"{STANDING} AND {OF_CURRENT_SAMPLE}"
CURRENT_DOUBT = f"{STANDING_DOUBT} AND claim.id NOT IN (SELECT doubt_id FROM lifted_doubt WHERE ended_run_id IS NULL)"
"""It is a doubt that stands, and that the user has not lifted by accepting or editing the data."""

MOST_TRUSTED_FIRST = ", ".join(f"basis != '{basis}'" for basis in BASES)
FIRST_STORED = """(SELECT min(first.id) FROM file AS own JOIN file AS first USING (path, source_id)
    WHERE own.id = claim.file_id)"""
"""The rank of its file among the others, which a new version of that file does not change."""


def about(sample_id: str) -> str:
    """It is about this sample, or about one that was merged into it."""
    merged = f"SELECT sample_id FROM merger WHERE keep_id = {sample_id} AND ended_run_id IS NULL"
    return f"claim.sample_id IN (SELECT {sample_id} UNION ALL {merged})"


def not_edited(part: str, sample_id: str = "claim.sample_id") -> str:
    """No edit of this sample overrules it."""
    return f"""NOT EXISTS (SELECT 1 FROM edit AS overruling WHERE overruling.sample_id = {sample_id}
        AND overruling.part = '{part}' AND overruling.name = claim.name AND overruling.ended_run_id IS NULL)"""


def _in_force(part: str, table: str, counting: str, columns: dict[str, str], alike: tuple[str, ...]) -> str:
    """A subquery of the values of each current sample: its own, those of samples merged into it, and its edits.

    `columns` gives what an edit has in each column. A merged sample's value is left out where the sample that took it
    in has one that is `alike` in these columns.
    """
    columns = {"name": "name", "value": "value", "unit": "unit", "run_id": "run_id"} | columns
    columns |= dict.fromkeys(("file_id", "sheet", "row"), "NULL")
    given = ", ".join(f"claim.{name} AS {name}" for name in columns)
    same = " AND ".join(f"kept.{name} IS claim.{name}" for name in alike)
    is_current = OF_CURRENT_SAMPLE.replace("claim.sample_id", "keep_id")
    return f"""(SELECT claim.id AS id, claim.sample_id AS sample_id, {given}, 0 AS edited FROM {table} AS claim
        WHERE {counting} AND {OF_CURRENT_SAMPLE} AND {not_edited(part)}
        UNION ALL
        SELECT claim.id, keep_id, {given}, 0 FROM merger CROSS JOIN {table} AS claim USING (sample_id)
        WHERE merger.ended_run_id IS NULL AND {counting} AND {is_current} AND {not_edited(part)}
            AND {not_edited(part, "keep_id")} AND NOT EXISTS (
                SELECT 1 FROM {table} AS kept WHERE {same} AND {STANDING.replace("claim.", "kept.")}
                    AND kept.sample_id IN (SELECT merger.keep_id UNION ALL
                        SELECT earlier.sample_id FROM merger AS earlier
                        WHERE earlier.keep_id = merger.keep_id AND earlier.id < merger.id
                            AND earlier.ended_run_id IS NULL))
        UNION ALL
        SELECT -id, sample_id, {", ".join(columns.values())}, 1 FROM edit AS claim
        WHERE ended_run_id IS NULL AND part = '{part}' AND coalesce(value, text) NOT NULL AND {OF_CURRENT_SAMPLE})"""


REPORTED_IN_FORCE = _in_force(
    "reported",
    "reported_value",
    _COUNTING_REPORTED,
    {"stress": "NULL", "method": "'edited'", "preparation": "NULL"},
    alike=("name", "value", "stress", "method"),
)
ATTRIBUTES_IN_FORCE = _in_force("attribute", "attribute", _COUNTING_ATTRIBUTE, {"text": "text"}, alike=("name",))

_OVERRULED = f"{about('edit.sample_id')} AND claim.name = edit.name"
_MERGED = "claim.sample_id IN (SELECT sample_id FROM merger WHERE ended_run_id IS NULL)"
FILE_SAYS = f"""CASE edit.part
    WHEN 'property' THEN (SELECT coalesce(value, text) FROM property AS claim WHERE {_OVERRULED} AND {STANDING}
        ORDER BY {MOST_TRUSTED_FIRST}, {_MERGED}, {FIRST_STORED}, claim.id)
    WHEN 'reported' THEN (SELECT CASE count(DISTINCT value) WHEN 1 THEN min(value) ELSE group_concat(value, ', ') END
        FROM reported_value AS claim WHERE {_OVERRULED} AND {_COUNTING_REPORTED})
    ELSE (SELECT coalesce(value, text) FROM attribute AS claim WHERE {_OVERRULED} AND {_COUNTING_ATTRIBUTE}
        ORDER BY {_MERGED}) END"""
"""The value that a row of `edit` overrules."""
