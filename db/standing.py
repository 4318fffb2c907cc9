"""Which claims stand, as pieces of SQL about a row that is named `claim`."""

STANDING = """claim.ended_run_id IS NULL
    AND claim.file_id NOT IN (SELECT file_id FROM retraction WHERE target = 'file' AND ended_run_id IS NULL)"""
"""It is neither superseded nor from a retracted file."""

OF_CURRENT_SAMPLE = "EXISTS (SELECT 1 FROM sample_state WHERE sample_id = claim.sample_id AND ended_run_id IS NULL)"

CURRENT_REPORTED = f"""{STANDING} AND {OF_CURRENT_SAMPLE} AND NOT EXISTS (
    SELECT 1 FROM reported_value AS twin
    WHERE twin.sample_id = claim.sample_id AND twin.file_id < claim.file_id AND twin.ended_run_id IS NULL
        AND (twin.name, twin.value, twin.stress, twin.method) IS (claim.name, claim.value, claim.stress, claim.method)
        AND twin.file_id NOT IN (SELECT file_id FROM retraction WHERE target = 'file' AND ended_run_id IS NULL))"""
"""It is a reported result that stands. One that several files give counts once, from the earliest."""

CURRENT_ATTRIBUTE = f"""{STANDING} AND {OF_CURRENT_SAMPLE} AND NOT EXISTS (
    SELECT 1 FROM attribute AS later
    WHERE later.sample_id = claim.sample_id AND later.name = claim.name AND later.id > claim.id
        AND later.ended_run_id IS NULL
        AND later.file_id NOT IN (SELECT file_id FROM retraction WHERE target = 'file' AND ended_run_id IS NULL))"""
"""It is an attribute that stands. Where several files give one of a sample, the one stored last counts."""

CURRENT_DOUBT = f"{STANDING} AND {OF_CURRENT_SAMPLE}"
