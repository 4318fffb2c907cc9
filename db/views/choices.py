"""The views of what a user has decided."""

from claybase.db.standing import FILE_SAYS
from claybase.db.tables.choices import acceptance, edit, merger, pool, restriction, retraction, rule
from claybase.db.views.common import NAMES, View, join_sample

VIEWS = {
    "retractions": View(
        "What is withdrawn",
        f"""SELECT r.target, file.name AS file, {NAMES}, r.curve_id, r.position, r.reason, r.run_id, r.made_for
        FROM retraction AS r LEFT JOIN file ON file.id = r.file_id LEFT JOIN curve ON curve.id = r.curve_id
        LEFT JOIN sample ON sample.id = coalesce(r.sample_id, curve.sample_id)
        LEFT JOIN source ON source.id = coalesce(sample.source_id, file.source_id)
        WHERE r.ended_run_id IS NULL""",
        tables=[retraction],
    ),
    "constraints": View(
        "Parameters that a user fixed or bounded",
        f"""SELECT {NAMES}, r.model, r.name, r.low, r.high, r.reason, r.run_id, r.made_for, r.path
        FROM restriction AS r {join_sample("r")}
        WHERE r.ended_run_id IS NULL""",
        tables=[restriction],
    ),
    "pools": View(
        "The samples whose curves of one kind and path are fitted as one",
        f"""SELECT {NAMES}, pool.kind, pool.path, pool.reason, pool.run_id, pool.made_for
        FROM pool {join_sample("pool")}
        WHERE pool.ended_run_id IS NULL""",
        tables=[pool],
    ),
    "edits": View(
        "Each value that a user has overruled, added or withdrawn",
        f"""SELECT {NAMES}, edit.name, {FILE_SAYS} AS "before", coalesce(edit.value, edit.text) AS "after", edit.unit,
            edit.part, coalesce(said_value, said_text) AS when_edited, edit.reason, edit.made_for, edit.run_id
        FROM edit {join_sample("edit")}
        WHERE edit.ended_run_id IS NULL""",
        tables=[edit],
        columns={
            "before": "What the file gives",
            "after": "The value in force; null where it is withdrawn",
            "when_edited": "What the file gave when the edit was made",
        },
    ),
    "merges": View(
        "Each sample that has taken in another",
        f"""SELECT {NAMES}, other_source.name AS other_source, other.name AS other, merger.reason, merger.run_id
        FROM merger JOIN sample ON sample.id = keep_id JOIN source ON source.id = sample.source_id
        JOIN sample AS other ON other.id = merger.sample_id
        JOIN source AS other_source ON other_source.id = other.source_id
        WHERE merger.ended_run_id IS NULL""",
        tables=[merger],
        columns={"other": "The sample that it has taken in", "other_source": "The source of that sample"},
    ),
    "acceptances": View(
        "Findings that a user has overruled, so that the data count again",
        f"""SELECT {NAMES}, a.flag, a.reason, a.made_for, a.run_id
        FROM acceptance AS a {join_sample("a")}
        WHERE a.ended_run_id IS NULL""",
        tables=[acceptance],
    ),
    "rules": View(
        "The choices that hold for a selection, and so also for samples that come later",
        """SELECT CASE kind WHEN 'retraction' THEN 'retract' WHEN 'restriction' THEN 'fix'
            WHEN 'acceptance' THEN 'accept' ELSE kind END AS command, made_for, details, reason, run_id
        FROM rule WHERE ended_run_id IS NULL""",
        tables=[rule],
        columns={"command": "The command that made it"},
    ),
}
