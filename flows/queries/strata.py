"""What `summary` and `export soft-soil` give: the statistics of strata, or of other groups of samples."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Sequence
from math import isfinite

import pandas as pd

from claybase.db.samples import load_classification, load_samples, select_samples
from claybase.flows.queries.ground import load_site, water_depth
from claybase.pipeline.ground.site import Site
from claybase.pipeline.ground.soft_soil import soft_soil_quantities
from claybase.pipeline.ground.stresses import Overburden
from claybase.pipeline.ground.summary import USUAL_STRESSES, Summarised, in_groups, quantities, summarise
from claybase.pipeline.report.ground_words import flag_notes, summary_notes
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.quantities import TEXT_PROPERTIES
from claybase.schema.selection import Selection
from claybase.schema.text import with_plain_text
from claybase.schema.words import plural

Stresses = str | Sequence[float] | None
_CLASSES = ("uscs", "bs5930", "volume_change_potential", "collapse_class", "texture")
_OTHER_NAMES = {"location": "location_id", "description": "soil_description"}


class NoResultsError(ClaybaseError):
    """No selected sample has both a group and a result."""


def _stresses(given: Stresses) -> tuple[float, float]:
    if given is None:
        return USUAL_STRESSES
    refusal = ClaybaseError(f"--stress takes a rising range of stress in kPa, such as 50:150, not {given!r}.")
    try:
        low, high = map(float, given.split(":") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        raise refusal from None
    if not 0 <= low < high <= 1e6:
        raise refusal
    return low, high


def _labels(connection: sqlite3.Connection, site: Site, by: str) -> dict[int, object] | None:
    """Each sample's group, or None if the source has no attribute of this name."""
    collection = site.tests.collection
    if by == "stratum":
        return {sample_id: site.stratum_of(sample_id) for sample_id in site.tests.rows}
    if by in ("source", *TEXT_PROPERTIES):
        return collection.samples[by].dropna().to_dict()
    if by in _CLASSES:
        return load_classification(connection, collection.samples.index)[by].dropna().to_dict()
    rows = collection.attributes[[name.casefold() == by.casefold() for name in collection.attributes["name"]]]
    if not len(rows):
        return None
    return {row.sample_id: row.text if isinstance(row.text, str) else row.value for row in rows.itertuples()}


def _chosen(connection: sqlite3.Connection, selection: Selection) -> dict[str, list[int]]:
    """By source. The library is left out where the user's own samples are among them, unless it is asked for."""
    samples = load_samples(connection, select_samples(connection, selection))
    if not selection.sources and not samples["library"].all():
        samples = samples[~samples["library"]]
    chosen = defaultdict(list)
    for sample_id, source in samples["source"].items():
        chosen[source].append(sample_id)
    return chosen


def summary(
    connection: sqlite3.Connection,
    selection: Selection,
    by: str = "stratum",
    stress: Stresses = None,
    water: float | None = None,
    of: Callable[[Overburden, tuple[float, float]], list[Summarised]] = quantities,
) -> pd.DataFrame:
    """A row for each source, group and quantity. Sources are never pooled, since one name may be two soils."""
    stresses, water = _stresses(stress), water_depth(water)
    by = _OTHER_NAMES.get(by, by).removeprefix("attribute.")
    tables, ungrouped, attributes, is_known = [], 0, set(), False
    for source, sample_ids in _chosen(connection, selection).items():
        site = load_site(connection, source)
        labels = _labels(connection, site, by)
        attributes.update(site.tests.collection.attributes["name"])
        is_known |= labels is not None
        groups = in_groups(site, sample_ids, labels or {})
        ungrouped += len(sample_ids) - sum(map(len, groups.values()))
        tables.append(summarise(of(Overburden(site, water), stresses), groups).assign(source=source))
    if tables and not is_known:
        raise unknown("attribute or property", by, ["source", *TEXT_PROPERTIES, *_CLASSES, *sorted(attributes)])
    tables = [table for table in tables if len(table)]
    if not tables:
        advice = " Name the strata with a table of layers or with `claybase edit`, or try --by source."
        message = f"No sample of {selection} has both a {by} and a result."
        raise NoResultsError(message + advice if by == "stratum" else message)
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "source", table.pop("source"))
    heading = f"{by} (attribute)" if by in table and by != "source" else by
    table = with_plain_text(table.drop(columns="group") if by == "source" else table.rename(columns={"group": heading}))
    notes = [*summary_notes(stresses), *flag_notes(table["flags"])]
    if ungrouped:
        notes.insert(0, f"Left out for having no {by}: {plural(ungrouped, 'sample')}.")
    table.attrs["notes"] = notes
    return table


def soft_soil(
    connection: sqlite3.Connection, selection: Selection, stress: Stresses, water: float | None
) -> pd.DataFrame:
    """The rows of a summary for λ*, κ*, POP, e₀, k and what goes with them. One that no test gives is named."""
    if not selection.strata:
        raise ClaybaseError("Name the stratum, as in `claybase export soft-soil --stratum ALLUVIUM`.")
    refusal = ClaybaseError(f"No sample of {selection} has an oedometer test, and predictions are never exported.")
    try:
        table = summary(connection, selection, "stratum", stress, water, soft_soil_quantities)
    except NoResultsError:
        raise refusal from None
    needs = {
        "lambda_star": "e₀ and an oedometer test that reaches its virgin line",
        "kappa_star": "e₀ and an oedometer test that is unloaded",
        "pop": "a preconsolidation stress, and the log of its location",
        "k": "cv and mv over the range of --stress",
    }
    if not table["name"].isin(list(needs)).any():
        raise refusal
    lacking = []
    for (source, stratum), rows in table.groupby(["source", "stratum"], sort=False):
        given = {row.name for row in rows.itertuples() if isfinite(row.mean)}
        lacking += [
            f"{stratum} of {source} has no {name}: it needs {needs[name]}." for name in needs if name not in given
        ]
    formulas = "λ* = Cc/(ln 10·(1 + e₀)), κ* ≈ 2·Cs/(ln 10·(1 + e₀)), POP = σ′p − σ′₀, and k = cv·mv·γw is vertical."
    table.attrs["notes"] = [*lacking, formulas, *table.attrs["notes"]]
    return table
