"""The page of a correlation, and the list of them all."""

import pandas as pd

from claybase.pipeline.correlations.sites.builtin import RETENTION_PRIOR, SITE_CORRELATIONS, SYMBOLS
from claybase.pipeline.report.blocks import Block, Cell, Folded, Link, Table, Text, Title, section
from claybase.pipeline.report.correlation_figures import SCATTERS, coefficients_by_version
from claybase.pipeline.report.words import in_words, present
from claybase.schema.words import listing, number, plural, sentence

_MOST_ROWS = 300
_OF_THE_PRIOR = ("theta_1", "theta_10", "theta_33", "theta_100", "theta_1500", "theta_30000")
"""As many of its coefficients as fit on a page."""
_GIVES = {
    "shrinkage_limit": "Shrinkage limit from the liquid and plastic limits",
    "psi_es": "Suction at which shrinkage ends",
    "psi_p": "Suction at which shrinkage begins",
    "c_psi": "Suction compression index, from the relative shrinkage",
    "c_psi_absolute": "Suction compression index, from the absolute shrinkage",
    "alpha": "α of Mbonimpa's curve of shrinkage under suction",
    "beta": "β of Mbonimpa's curve of shrinkage under suction",
    "eta": "η of Leong's compression curve, from the activity",
    "microstructural_saturation": "Saturation held inside the aggregates, from the clay fraction",
    RETENTION_PRIOR: "Retention curve from texture and density",
}


def gives(name: str) -> str:
    """In words, what a correlation is for. Empty for a user's own."""
    if name in SITE_CORRELATIONS:
        correlation = SITE_CORRELATIONS[name]
        return in_words(f"{correlation.target.symbol} from {listing([SYMBOLS[one] for one in correlation.predictors])}")
    return _GIVES.get(name, "")


def error_scale(formula: str, scale: str) -> str:
    """Such as `ln α`, where the stored `scale` is `ln y`."""
    left = formula.partition(" =")[0]
    prefix = scale.removesuffix("y")
    return left if left.startswith(prefix) else prefix + left


def _heading(coefficient: str) -> str:
    """Those of the prior for retention curves are named like `theta_33`."""
    if coefficient.startswith("theta_"):
        return f"θ at {float(coefficient.removeprefix('theta_')):,g} kPa"
    return SCATTERS.get(coefficient, coefficient)


def _change(now: float, before: float | None) -> str:
    """Such as ` (+2.1%)`, or nothing where it is too small to show."""
    if not before or abs(now / before - 1) < 5e-4:
        return ""
    return f" ({(now - before) / abs(before):+.1%})".replace("-", "−")


def version_table(history: pd.DataFrame, first: str, error: str, rival: str) -> Table:
    """The latest first, with how far each coefficient moved from the version before.

    `first` is what version 0 is called. `error` and `rival` head the errors of the refit and of the published formula.
    """
    versions = coefficients_by_version(history)
    names = list(dict.fromkeys(name for coefficients in versions.values() for name in coefficients))
    if set(_OF_THE_PRIOR) <= set(names):
        names = list(_OF_THE_PRIOR)
    facts = history.drop_duplicates("version").set_index("version")
    rows: list[list[Cell]] = []
    before: dict[str, float] = {}
    for version, coefficients in versions.items():
        n, run_id, loo_rmse, published_rmse = facts.loc[version, ["n", "run_id", "loo_rmse", "published_rmse"]]
        values = [
            number(coefficients[name], 4) + _change(coefficients[name], before.get(name))
            if name in coefficients
            else ""
            for name in names
        ]
        title = f"{version}, of run {run_id:.0f}" if version else first
        rows.append([title, f"{n:,.0f}" if present(n) else "", *values, number(loo_rmse), number(published_rmse)])
        before = coefficients
    numbers = ["Members", *(_heading(name) for name in names), error, rival]
    return Table("", ["Version", *numbers], rows[::-1][:_MOST_ROWS], numbers)


def _sample(row: pd.Series) -> list[Cell]:
    return [Link(row.sample, f"sample/{row.sample_id}"), row.source]


def _folded(title: str, total: int, table: Table) -> Folded:
    cut = Text(f"These are the first {_MOST_ROWS}." if total > _MOST_ROWS else "")
    return Folded(title, [cut, table])


def member_tables(members: pd.DataFrame) -> list[Block]:
    """`members` are rows of `correlation_members`, with `sample_id` and `library`. The user's own come first."""
    members = members.sort_values("library", kind="stable")
    inside, outside = members[members["included"] == 1], members[members["included"] == 0]
    numbers = ["First predictor", "Value", "Error when left out", "Influence (Cook's distance)"]
    values = [
        [*_sample(row), number(row.x), number(row.y), number(row.loo_residual, 2), number(row.cooks_distance, 2)]
        for row in inside.head(_MOST_ROWS).itertuples()
    ]
    reasons = [[*_sample(row), sentence(in_words(row.reason))] for row in outside.head(_MOST_ROWS).itertuples()]
    return [
        _folded(plural(len(inside), "member"), len(inside), Table("", ["Sample", "Source", *numbers], values, numbers)),
        _folded(f"{len(outside):,} left out", len(outside), Table("", ["Sample", "Source", "Why"], reasons)),
    ]


def _listed(current: pd.DataFrame, error: str, rival: str) -> Table:
    rows: list[list[Cell]] = [
        [
            Link(row.name, f"correlation/{row.page}"),
            gives(row.name),
            in_words(row.formula),
            f"{row.n:,.0f}" if present(row.n) else "",
            str(row.version) if row.version else "as shipped",
            number(row.loo_rmse),
            number(row.published_rmse),
            in_words(error_scale(row.formula, row.scale)) if present(row.loo_rmse) else "",
        ]
        for row in current.itertuples()
    ]
    numbers = ["Members", "Version", error, rival]
    return Table("", ["Name", "Gives", "Formula", *numbers, "Errors are in"], rows, numbers)


def correlations_view(current: pd.DataFrame, scores: pd.DataFrame) -> list[Block]:
    """`current` has the latest version of each, with the number of its `page` and whether it is `by_site`."""
    rivals: list[list[Cell]] = [
        [in_words(row.quantity), in_words(row.candidate), f"{row.n:,}", number(row.loo_rmse)]
        for row in scores.itertuples()
    ]
    by_site = _listed(current[current["by_site"]], "Error on a site left out", "Error of the textbook formula")
    others = _listed(current[~current["by_site"]], "Error on a sample left out", "Error as published")
    return [
        Title("Correlations", "Each error is a root mean square, so the smaller the better."),
        *section("Those that predict your samples, and learn each site", by_site),
        *section("Those of the papers, and your own", others),
        Folded(
            "Rival forms, on samples that they have not seen",
            [Table("", ["Quantity", "Form", "Samples", "Error"], rivals, numbers=("Samples", "Error"))],
        ),
    ]
