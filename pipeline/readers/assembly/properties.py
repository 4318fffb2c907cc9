"""A sample's properties: one value for each, with the basis on which it is known."""

import numpy as np
import pandas as pd

from claybase.pipeline.checks.missing_codes import is_code
from claybase.pipeline.readers.cells.grid import abridged
from claybase.pipeline.readers.columns.records import column, fault
from claybase.schema.dataset import PROPERTY_COLUMNS, Dataset
from claybase.schema.quantities import CONTEXT_PROPERTIES, PROPERTIES, PROPERTY_NAMES, SPECIMEN_PROPERTIES
from claybase.schema.units import Array, significant

_KEY = ["sample", "name", "basis"]
_LARGEST_SPREAD = 0.1
"""Results that differ by more than this share of their mean are not repeats of one measurement."""


def lists_name(records: pd.DataFrame, listing: str, name: str) -> Array:
    """The rows whose column `assumed` or `computed` has this name among its comma-joined ones."""
    if listing not in records:
        return np.zeros(len(records), dtype=bool)
    lists = [text for text in records[listing].dropna().unique() if name in text.split(",")]
    return records[listing].isin(lists).to_numpy()


def _claims(records: pd.DataFrame, on_curve: Array) -> pd.DataFrame:
    """Every property value on a sound row, with the index of that row."""
    sound = (records["fault"] == "").to_numpy()
    of_specimen = on_curve | (column(records, "specimen") == 1)
    parts = []
    for name in PROPERTY_NAMES:
        if name not in records:
            continue
        rows = sound & records[name].notna().to_numpy()
        if name in SPECIMEN_PROPERTIES:
            rows &= column(records, "unlike_its_sample") != 1
        if not rows.any():
            continue
        own = of_specimen & (name in SPECIMEN_PROPERTIES)
        assumed, computed = lists_name(records, "assumed", name), lists_name(records, "computed", name)
        basis = np.select([assumed, computed, own], ["assumed", "computed", "specimen"], default="measured")
        part = records.loc[rows, ["sample", "sheet", "row"]].assign(
            name=name,
            basis=basis[rows].astype(object),
            value=np.nan,
            text=None,
            of_specimen=(own & ~assumed)[rows],
            resolution=column(records, "resolution")[rows],
        )
        part["value" if name in PROPERTIES else "text"] = records[name][rows]
        parts.append(part.astype({"text": object}))
    if not parts:
        return pd.DataFrame(columns=PROPERTY_COLUMNS)
    return pd.concat(parts)


def _without_contradictions(claims: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """Reject the rows that give a sample a second value for a property, and return the claims of the others."""
    measured = claims[(claims["basis"] == "measured") & ~claims["name"].isin(CONTEXT_PROPERTIES)]
    first = measured.groupby(["sample", "name"])[["value", "text", "row"]].transform("first")
    same_number = np.isclose(measured["value"].astype(float), first["value"].astype(float), rtol=1e-6, atol=0)
    other_number = measured["value"].notna() & ~same_number
    other_text = measured["text"].notna() & (measured["text"] != first["text"])
    differs = (other_number | other_text).to_numpy()
    if not differs.any():
        return claims
    reasons = measured["name"][differs] + " contradicts row " + first["row"][differs].astype(int).astype(str)
    reasons = reasons[~reasons.index.duplicated()].sort_index() + "; give different samples different names"
    fault(records, records.index.isin(reasons.index), reasons.to_numpy())
    return claims[~claims.index.isin(reasons.index)]


def _without_roundings(claims: pd.DataFrame) -> pd.DataFrame:
    """A result that is only a finer one rounded, as 2.7 beside 2.68, is no second result."""
    keys = [claims[name].to_numpy() for name in _KEY]
    finest = claims["resolution"].groupby(keys).transform("min")
    finer_value = claims["value"].where(claims["resolution"] == finest).groupby(keys).transform("mean")
    rounded = (claims["resolution"] > finest) & ((claims["value"] - finer_value).abs() <= 0.51 * claims["resolution"])
    return claims[~rounded]


def _without_codes(claims: pd.DataFrame) -> pd.DataFrame:
    """A code for missing, such as 999, is no second result either."""
    coded = np.zeros(len(claims), dtype=bool)
    for name in set(claims["name"]) & set(PROPERTIES):
        rows = (claims["name"] == name).to_numpy()
        coded[rows] = is_code(name, column(claims, "value")[rows])
    has_other = pd.Series(~coded).groupby([claims[name].to_numpy() for name in _KEY]).transform("any")
    return claims[~(coded & has_other.to_numpy())]


def _without_needless(claims: pd.DataFrame) -> pd.DataFrame:
    """Drop what was computed where the file also gives it."""
    given = claims["basis"].isin(["measured", "specimen"])
    also_given = given.groupby([claims["sample"].to_numpy(), claims["name"].to_numpy()]).transform("any")
    return claims[~(also_given & (claims["basis"] == "computed"))]


def _means(claims: pd.DataFrame) -> Array:
    """Of each sample's results for a property. Conductivities span decades, so theirs is the geometric mean."""
    keys = [claims[name].to_numpy() for name in _KEY]
    values = claims["value"].astype(float)
    geometric = (claims["name"] == "saturated_conductivity") & (values > 0)
    of_logarithms = np.exp(np.log(values.where(geometric)).groupby(keys).transform("mean"))
    return significant(np.where(geometric, of_logarithms, values.groupby(keys).transform("mean")), 6)


def _averaged(claims: pd.DataFrame, notices: list[str]) -> pd.DataFrame:
    """Several results for one sample give their mean, which counts as assumed if they lie far apart."""
    claims = _without_roundings(_without_codes(claims))
    values = claims.groupby(_KEY)["value"]
    several = values.transform("nunique") > 1
    merged = (several & ~claims["of_specimen"] & ~claims["name"].isin(CONTEXT_PROPERTIES)).to_numpy()
    if not merged.any():
        return claims
    means = _means(claims)
    spread = (values.transform("max") - values.transform("min")).to_numpy()
    apart = merged & (spread > _LARGEST_SPREAD * means)

    counts = claims[merged].groupby("name")["sample"].nunique()
    listed = ", ".join(f"{name} of {count}" for name, count in counts.items())
    notices.append(f"Where a sample has several results, their mean is stored: {listed}.")
    if apart.any():
        names = claims["sample"][apart].unique()
        notices.append(
            f"The results differ by over {_LARGEST_SPREAD:.0%}, so their mean counts as assumed, "
            f"in {len(names)} sample(s): {abridged(names, 5)}"
        )
    return claims.assign(
        value=np.where(merged, means, claims["value"]),
        basis=np.where(apart, "assumed", claims["basis"]),
    )


def _one_value_each(claims: pd.DataFrame) -> pd.DataFrame:
    """A value that differs between a sample's specimens is no property of the sample: it stays with their curves."""
    several = claims.groupby(_KEY)["value"].transform("nunique").to_numpy() > 1
    kept = claims[~(several & claims["of_specimen"].to_numpy())]
    return kept.drop_duplicates(_KEY, ignore_index=True)[PROPERTY_COLUMNS]


def add_properties(dataset: Dataset, records: pd.DataFrame, rows: Array, on_curve: Array, *, average: bool) -> None:
    """Fill the dataset's properties from these rows. Without `average`, a second value rejects its row."""
    claims = _claims(records[rows], on_curve[rows])
    if claims.empty:
        return
    claims = _without_needless(claims)
    claims = _averaged(claims, dataset.notices) if average else _without_contradictions(claims, records)
    if not claims.empty:
        dataset.properties = _one_value_each(claims)


def porosities(dataset: Dataset, samples: Array) -> Array:
    """From e₀, or else from the densities."""
    e = dataset.values_of("initial_void_ratio", samples)
    solids = dataset.values_of("dry_density", samples) / dataset.values_of("specific_gravity", samples)
    return np.where(np.isnan(e), 1 - solids, e / (1 + e))
