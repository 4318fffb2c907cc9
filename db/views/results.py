"""The views of fits, derived values and classes."""

from collections.abc import Sequence

from claybase.db.standing import CURRENT_DOUBT
from claybase.db.tables.claims import curve
from claybase.db.tables.results import derived_value, fit, own_model, parameter, sample_class
from claybase.db.tables.state import curve_state
from claybase.db.views.common import NAMES, View, join_sample, life
from claybase.schema.dataset import CLASSIFICATION_COLUMNS

_RANKING = {
    "rank": "1 for the curve's lowest AICc. Fits without one follow: fewest parameters first, then the closest",
    "is_best": "1 where `rank` is 1",
}
_LATEST_LABEL = "(SELECT label FROM curve_state WHERE curve_id = curve.id ORDER BY id DESC LIMIT 1) AS label"


_CLASSED_BY = """'liquid_limit', 'plastic_limit', 'initial_water_content', 'dry_density', 'initial_void_ratio', 'clay',
    'passing_425'"""
_DOUBTED_INPUTS = f"""SELECT group_concat(DISTINCT CASE WHEN on_reading THEN flag ELSE 'doubtful_input' END)
    FROM doubt AS claim
    WHERE sample_id = c.sample_id AND name IN ({_CLASSED_BY}) AND NOT instr(c.flags, flag) AND {CURRENT_DOUBT}"""
CLASSES = ", ".join(
    f"trim(c.flags || ',' || coalesce(({_DOUBTED_INPUTS}), ''), ',') AS flags" if name == "flags" else f"c.{name}"
    for name in CLASSIFICATION_COLUMNS
)
"""The columns of a row `c` of the classes. A doubt on a property that they rest on is among their flags."""


def _ranking_key(table: str) -> str:
    """Fits to equally many points rank by AICc. Those without one follow, by fewest parameters and then by sse."""
    tier = f"CASE WHEN {table}.aicc IS NULL THEN {table}.n_free + 1 ELSE 0 END"
    return f"(-{table}.n_points, {tier}, coalesce({table}.aicc, {table}.sse), {table}.model)"


def _better_fits(history: bool) -> str:
    """The fits that outrank `fit`: now or, in a history, when it was made."""
    alive = "rival.ended_run_id IS NULL"
    if history:
        alive = f"rival.run_id <= fit.run_id AND ({alive} OR rival.ended_run_id > fit.run_id)"
    return f"""FROM fit AS rival WHERE rival.curve_id = fit.curve_id AND rival.status = 'ok' AND {alive}
        AND {_ranking_key("rival")} < {_ranking_key("fit")}"""


def _is_best(history: bool) -> str:
    return f"(fit.status = 'ok' AND fit.origin = 'fitted' AND NOT EXISTS (SELECT 1 {_better_fits(history)})) AS is_best"


def _fits(history: bool) -> str:
    ended, condition = life("fit", history)
    return f"""SELECT fit.id AS fit_id, fit.run_id, fit.curve_id, {NAMES}, curve.kind, fit.model, fit.status,
        fit.flags, fit.n_points, fit.sse, fit.rmse, fit.r2, fit.aicc, {_is_best(history)},
        CASE fit.status WHEN 'ok' THEN (SELECT 1 + count(*) {_better_fits(history)}) END AS rank,
        fit.n_free, fit.reason, curve.path, {_LATEST_LABEL}, fit.y_name{ended}
    FROM fit JOIN curve ON curve.id = fit.curve_id {join_sample("fit")}
    WHERE {condition}"""


def _parameters(history: bool) -> str:
    ended, condition = life("fit", history)
    return f"""SELECT fit.id AS fit_id, {NAMES}, fit.model, fit.origin, p.name, p.value, p.unit, p.std_error,
        p.ci_low, p.ci_high, p.fixed, p.flags, fit.curve_id, curve.path, fit.y_name, {_is_best(history)},
        fit.run_id{ended}
    FROM fit JOIN parameter AS p ON p.fit_id = fit.id {join_sample("fit")} LEFT JOIN curve ON curve.id = fit.curve_id
    WHERE {condition}"""


def _covariances() -> str:
    """A pair's correlation is stored once, with the earlier of the two."""
    stored = [f"json_extract({one}.correlations, '$.\"' || {other}.name || '\"')" for one, other in ("pq", "qp")]
    correlation = f"CASE WHEN p.name = q.name THEN 1.0 ELSE coalesce({', '.join(stored)}) END"
    return f"""SELECT fit.id AS fit_id, {NAMES}, fit.model, p.name AS "first", q.name AS "second",
        p.std_error * q.std_error * {correlation} AS covariance, {correlation} AS correlation, fit.curve_id
    FROM fit JOIN parameter AS p ON p.fit_id = fit.id JOIN parameter AS q ON q.fit_id = fit.id {join_sample("fit")}
    WHERE fit.ended_run_id IS NULL AND p.std_error IS NOT NULL AND q.std_error IS NOT NULL"""


def _derived(history: bool) -> str:
    ended, condition = life("d", history)
    return f"""SELECT {NAMES}, d.name, d.value, d.unit, d.method, d.flags, d.ci_low, d.ci_high, d.reason,
        d.stress_low, d.stress_high, d.curve_id, d.fit_ids, d.run_id{ended}
    FROM derived_value AS d {join_sample("d")}
    WHERE {condition}"""


def fits_of_model(model: str, parameters: Sequence[str]) -> str:
    """The SELECT of `fit_<model>`, which has a column for each parameter."""
    values = ", ".join(
        f"""(SELECT value FROM parameter WHERE fit_id = fit.id AND name = '{name}') AS "{name}" """
        for name in parameters
    )
    return f"""SELECT fit.id AS fit_id, fit.curve_id, {NAMES}, fit.origin, curve.path, fit.y_name, {values},
        fit.status, fit.flags, fit.n_points, fit.rmse, fit.r2, fit.aicc, {_is_best(history=False)}, fit.run_id
    FROM fit {join_sample("fit")} LEFT JOIN curve ON curve.id = fit.curve_id
    WHERE fit.ended_run_id IS NULL AND fit.model = '{model}'"""


VIEWS = {
    "fits": View(
        "Every model on every curve of its kind",
        _fits(history=False),
        tables=[fit, curve_state, curve],
        columns=_RANKING,
    ),
    "parameters": View(
        "Fitted and published parameters, one to a row",
        _parameters(history=False),
        tables=[parameter, fit, curve],
        columns={"is_best": "1 for the best fit of its curve"},
    ),
    "covariances": View(
        "The covariance matrix of each fit, with a row for each ordered pair of its fitted parameters",
        _covariances(),
        tables=[fit],
        columns={
            "first": "One parameter",
            "second": "Another, or the same",
            "covariance": "In the product of their units. That of a parameter with itself is `std_error` squared",
            "correlation": "From −1 to 1",
        },
    ),
    "own_models": View(
        "Your own models",
        "SELECT name, parameters, toml, run_id FROM own_model WHERE ended_run_id IS NULL",
        tables=[own_model],
    ),
    "derived": View(
        "Engineering values that follow from a sample's own points and fits",
        _derived(history=False),
        tables=[derived_value],
    ),
    "classification": View(
        "The [indices and classes](derived.md) of each sample that has the inputs",
        f"""SELECT {NAMES}, {CLASSES}, c.run_id, c.liquidity_index_425
        FROM sample_class AS c {join_sample("c")}
        WHERE c.ended_run_id IS NULL""",
        tables=[sample_class],
    ),
    "fit_history": View("`fits` for all versions, ranked as when each was made", _fits(history=True)),
    "parameter_history": View("`parameters` for all versions", _parameters(history=True)),
    "derived_history": View("`derived` for all versions", _derived(history=True)),
}
