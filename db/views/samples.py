"""The views of what was measured or reported."""

from claybase.db.standing import ATTRIBUTES_IN_FORCE, CURRENT_DOUBT, REPORTED_IN_FORCE
from claybase.db.tables.claims import attribute, curve, doubt, point, reported_value
from claybase.db.tables.files import credit
from claybase.db.tables.state import curve_state, sample_state
from claybase.db.views.common import NAMES, View, join_sample
from claybase.schema.quantities import PROPERTY_NAMES

# Programs rely on the order of these, so a new property goes after them.
_FIRST_COLUMNS = (
    "liquid_limit",
    "plastic_limit",
    "shrinkage_limit",
    "specific_gravity",
    "initial_void_ratio",
    "initial_saturation",
    "initial_water_content",
    "clay",
    "silt",
    "sand",
    "dry_density",
    "saturated_conductivity",
    "cohesion",
    "friction_angle",
    "non_plastic",
    "generated",
    "preparation",
    "soil",
    "assumed",
    "run_id",
    "location_id",
    "depth",
    "stratum",
    "soil_description",
    "easting",
    "northing",
    "latitude",
    "longitude",
    "study",
    "passing_425",
    "fines",
    "linear_shrinkage",
    "organic_carbon",
    "cation_exchange_capacity",
    "bulk_density",
    "silt_limit",
    "computed",
    "edited",
)
_SAMPLE_COLUMNS = ", ".join(f"s.{name}" for name in dict.fromkeys([*_FIRST_COLUMNS, *PROPERTY_NAMES]))
_EDITED = {"edited": "1 where the value is an [edit](curating.md), which is in no file"}

VIEWS = {
    "sources": View(
        "Each dataset or project, with its credit",
        """SELECT source.name AS source, credit.citation, credit.licence, credit.library
        FROM credit JOIN source ON source.id = credit.source_id
        WHERE credit.ended_run_id IS NULL""",
        tables=[credit],
    ),
    "samples": View(
        "Each sample, with where it is from and its index properties",
        f"""SELECT {NAMES}, {_SAMPLE_COLUMNS}
        FROM sample_state AS s {join_sample("s")}
        WHERE s.ended_run_id IS NULL""",
        tables=[sample_state],
    ),
    "curves": View(
        "Each test on a sample",
        f"""SELECT curve.id AS curve_id, {NAMES}, curve.kind, curve.path, curve.x_name, curve.y_name, s.n_points,
            file.name AS file, s.label, curve.net_stress, curve.initial_void_ratio, curve.initial_saturation, s.flags,
            s.run_id
        FROM curve_state AS s JOIN curve ON curve.id = s.curve_id {join_sample("curve")}
        JOIN file ON file.id = s.file_id
        WHERE s.ended_run_id IS NULL""",
        tables=[curve_state, curve],
    ),
    "points": View(
        "The measured points, in the order measured, each with its place in the file that first brought it",
        f"""SELECT curve.id AS curve_id, {NAMES}, curve.kind, p.position, p.x, p.y, p.stress, p.inundated,
            curve.path, curve.x_name, curve.y_name, file.name AS file, p.sheet, p.row, file.id AS file_id, p.saturation,
            CASE p.total_suction WHEN 1 THEN 'total' WHEN 0 THEN 'matric' END AS suction_type, p.uncertainty
        FROM curve_state AS s JOIN curve ON curve.id = s.curve_id {join_sample("curve")}
        JOIN point AS p ON p.curve_id = curve.id
        LEFT JOIN curve AS part ON part.id = p.part_curve_id
        LEFT JOIN file ON file.id = coalesce(part.file_id, curve.file_id)
        WHERE s.ended_run_id IS NULL AND (s.retracted = '' OR NOT instr(s.retracted, ',' || p.position || ','))""",
        tables=[point, curve],
        columns={
            "suction_type": "`matric` or `total`, where the file says which. `x` is the suction as it was measured"
        },
    ),
    "reported": View(
        "Results that a laboratory or a paper worked out",
        f"""SELECT {NAMES}, claim.name, claim.value, claim.unit, claim.stress, file.name AS file, claim.method,
            claim.sheet, claim.row, claim.file_id, claim.run_id, claim.edited, claim.preparation
        FROM {REPORTED_IN_FORCE} AS claim {join_sample("claim")} LEFT JOIN file ON file.id = claim.file_id""",
        tables=[reported_value],
        columns=_EDITED,
    ),
    "attributes": View(
        "Your own columns, such as a treatment or a binder content, with one value for each sample",
        f"""SELECT {NAMES}, claim.name, claim.value, claim.text, claim.unit, file.name AS file, claim.sheet, claim.row,
            claim.file_id, claim.run_id, claim.edited
        FROM {ATTRIBUTES_IN_FORCE} AS claim {join_sample("claim")} LEFT JOIN file ON file.id = claim.file_id""",
        tables=[attribute],
        columns=_EDITED,
    ),
    "doubts": View(
        "Values that are stored but doubtful, and so are left out of every correlation",
        f"""SELECT {NAMES}, claim.name, claim.flag, claim.reason, file.name AS file, claim.file_id, claim.run_id,
            claim.sheet, claim.row, claim.curve_id, claim.position
        FROM doubt AS claim {join_sample("claim")} JOIN file ON file.id = claim.file_id
        WHERE {CURRENT_DOUBT}""",
        tables=[doubt],
    ),
}
