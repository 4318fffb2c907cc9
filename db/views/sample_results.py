"""The view that answers the usual question with no join. The derived values that it shows are handed in."""

from collections.abc import Iterable, Mapping

from claybase.db.standing import CURRENT_DOUBT, REPORTED_IN_FORCE
from claybase.db.tables.results import sample_class
from claybase.db.tables.state import sample_state
from claybase.db.views.common import NAMES, View, join_sample
from claybase.schema.dataset import CLASSIFICATION_COLUMNS
from claybase.schema.flags.readings import SPECIMEN_FLAGS
from claybase.schema.quantities import CONTEXT_PROPERTIES, PROPERTY_NAMES, REPORTED, Quantity

_IS_A_BOUND = "instr(',' || d.flags || ',', ',lower_bound,') > 0"
_MEANINGS = {
    "several": "The results of which it has several. It shows the first, but a remoulded one or a bound last",
    "result_flags": "The [flags](#flags) of the results that it shows, and any remoulding, after each one's name",
    "doubts": "The checks that doubt any of its data. The view `doubts` says which data",
}


def _first_of_each(values: str, order: str, columns: Iterable[str], prefix: str) -> str:
    """A row for each sample, with these `columns` of the first of its `values` of each name."""
    return f"""(SELECT sample_id, {", ".join(columns)},
            group_concat(CASE WHEN total > 1 THEN '{prefix}' || name END) AS several
        FROM (SELECT *, row_number() OVER (PARTITION BY sample_id, name ORDER BY {order}) AS place,
            count(*) OVER (PARTITION BY sample_id, name) AS total FROM ({values}))
        WHERE place = 1 GROUP BY sample_id)"""


def sample_results(derived: Mapping[str, Quantity]) -> View:
    of_derived: dict[str, str] = {}
    of_reported, meanings = {}, {}
    for name, quantity in derived.items():
        column, value = f"derived_{name}" if name in PROPERTY_NAMES else name, f"max(CASE name WHEN '{name}' THEN"
        of_derived |= {column: f"{value} value END)", f"{column}_is_lower_bound": f"{value} is_a_bound END)"}
        meanings[column] = f"{quantity.label} [{quantity.unit}], as derived here"
        meanings[f"{column}_is_lower_bound"] = "1 where the true value is at least that"
        if name in REPORTED:
            of_reported[f"reported_{name}"] = f"{value} value END)"
            meanings[f"reported_{name}"] = f"{quantity.label} [{quantity.unit}], as reported"
    names = ", ".join(f"'{name}'" for name in derived)
    specimen = " ".join(
        f"WHEN instr(',' || c.flags || ',', ',{flag},') THEN '{flag}'" for flag in SPECIMEN_FLAGS.values()
    )
    derived_values = f"""SELECT d.sample_id, d.name, d.value, d.flags, d.curve_id, {_IS_A_BOUND} AS is_a_bound,
            CASE {specimen} END AS specimen
        FROM derived_value AS d LEFT JOIN curve_state AS c ON c.curve_id = d.curve_id AND c.ended_run_id IS NULL
        WHERE d.ended_run_id IS NULL AND d.value NOT NULL AND d.name IN ({names})"""
    flags = "trim(flags || CASE WHEN instr(flags, specimen) THEN '' ELSE coalesce(',' || specimen, '') END, ',')"
    first_derived = _first_of_each(
        derived_values,
        order="specimen NOT NULL, is_a_bound, curve_id IS NULL, curve_id, value",
        columns=[
            *(f"{sql} AS {name}" for name, sql in of_derived.items()),
            f"group_concat(name || ':' || nullif({flags}, ''), ' ') AS flags",
        ],
        prefix="",
    )
    first_reported = _first_of_each(
        f"SELECT * FROM {REPORTED_IN_FORCE} WHERE name IN ({names})",
        order="coalesce(preparation, 'undisturbed') != 'undisturbed', id",
        columns=[
            *(f"{sql} AS {name}" for name, sql in of_reported.items()),
            "group_concat('reported_' || name || ':' || nullif(preparation, 'undisturbed'), ' ') AS flags",
        ],
        prefix="reported_",
    )
    properties = dict.fromkeys((*CONTEXT_PROPERTIES, *PROPERTY_NAMES, "assumed", "computed", "edited"))
    selected = [f"s.{name}" for name in properties] + [
        f"c.{name}" for name in CLASSIFICATION_COLUMNS if name != "flags"
    ]
    selected += [*(f"d.{name}" for name in of_derived), *(f"r.{name}" for name in of_reported)]
    return View(
        "A row for each sample: its place, its properties, its classes and its main results",
        f"""SELECT {NAMES}, {", ".join(selected)},
            coalesce(d.several || ',' || r.several, d.several, r.several) AS several,
            coalesce(d.flags || ' ' || r.flags, d.flags, r.flags) AS result_flags,
            (SELECT group_concat(DISTINCT flag) FROM doubt AS claim
                WHERE sample_id = s.sample_id AND {CURRENT_DOUBT}) AS doubts
        FROM sample_state AS s {join_sample("s")}
        LEFT JOIN sample_class AS c ON c.sample_id = s.sample_id AND c.ended_run_id IS NULL
        LEFT JOIN {first_derived} AS d ON d.sample_id = s.sample_id
        LEFT JOIN {first_reported} AS r ON r.sample_id = s.sample_id
        WHERE s.ended_run_id IS NULL""",
        tables=[sample_state, sample_class],
        columns=meanings | _MEANINGS,
    )
