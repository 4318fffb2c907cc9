"""Score the predictions on sites left out of their fit, beside a constant, the textbook formulas and Rosetta.

    python benchmarks/predictions.py library.sqlite

The database holds the whole open library (see fit_library.py). Rosetta is scored if `rosetta-soil` is installed.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from fit_library import library_observations, library_values

from claybase.pipeline.correlations import mixed_model, mixture, retention_prior
from claybase.pipeline.correlations.declaration import Term
from claybase.pipeline.correlations.members import MOST_LOCAL_CURVES, members_among, x_of
from claybase.pipeline.correlations.mixture import Mixture
from claybase.pipeline.correlations.open_library import CC, COLE, CS, RETENTION_PRIOR, SHIPPED, TARGETS, correlations_of
from claybase.pipeline.correlations.regression import tests_of, textbook_residuals
from claybase.pipeline.correlations.shipping import fit_correlation, fit_retention
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.version import NORMAL_95
from claybase.pipeline.predictions.indices import likeness_of, predicted_values
from claybase.pipeline.predictions.rows import as_frame
from claybase.schema.quantities import DEFAULT_SPECIFIC_GRAVITY, KPA_PER_CM

LOCAL_TESTS = 3
DRAWS = 10
FOLDS = 8
"""The retention prior takes seconds to fit, so its sites are left out in this many groups."""
COMPILATION, FINLAND = "compression-index", "finland"


def rms(errors: np.ndarray | pd.Series | None) -> float:
    return np.nan if errors is None else float(np.sqrt(np.mean(np.square(errors))))


def error(target: Term, measured: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    """COLE is scored as it is, and the indices on logarithms."""
    return measured - predicted if target is COLE else np.log(measured / predicted)


def each_correlation(observations: pd.DataFrame) -> pd.DataFrame:
    """Each on its own members. β, σ and τ are all fitted again without the site."""
    random = np.random.default_rng(0)
    rows = []
    for correlation in (one for target in TARGETS for one in correlations_of(target)):
        members = members_among(observations, correlation)
        tests, target = tests_of(correlation, members), correlation.target
        alone: list[Any] = []
        calibrated: list[Any] = []
        constant: list[float] = []
        for site in np.unique(tests.sites):
            others, here = tests.take(tests.sites != site), tests.take(tests.sites == site)
            estimate = mixed_model.fit(others)
            measured = correlation.unscaled(here.y)
            mean = correlation.unscaled(others.y).mean() if target is COLE else np.exp(others.y.mean())
            constant += list(error(target, measured, mean))
            for count, draws, scores in ((0, 1, alone), (LOCAL_TESTS, DRAWS, calibrated)):
                for _ in range(draws):
                    local, hidden = (here.take(part) for part in np.split(random.permutation(len(here.y)), [count]))
                    residuals = local.y - local.design @ estimate.coefficients
                    likeness = likeness_of(correlation, local.y - residuals)
                    centre, spread = mixed_model.at_site(estimate, hidden.design, local.design, residuals, likeness)
                    errors = error(target, correlation.unscaled(hidden.y), correlation.unscaled(centre))
                    inside = np.abs(hidden.y - centre) <= NORMAL_95 * spread
                    scores += zip(errors, inside, [site.startswith(FINLAND)] * len(errors), strict=True)
        row = {"correlation": correlation.name, "tests": len(members), "sites": members["site"].nunique()}
        row |= {"constant": rms(np.array(constant)), "textbook": rms(textbook_residuals(correlation, members))}
        for label, scores in (("none", alone), ("three", calibrated)):
            errors, inside, finnish = np.array(scores).T
            row |= {f"local_{label}": rms(errors), f"in_band_{label}": inside.mean()}
            row[f"local_{label}_outside_finland"] = rms(errors[finnish == 0])
        rows.append(row)
    return pd.DataFrame(rows)


def as_users_get_it(
    values: SampleValues, observations: pd.DataFrame, target: Term, own_cc: bool = False
) -> pd.DataFrame:
    """Each test predicted from the best predictors that it has, with none or some of its neighbours as local tests."""
    correlations = correlations_of(target)
    observations = observations[
        observations["name"].isin([correlation.name for correlation in correlations]) & (observations["reason"] == "")
    ]
    tests = observations.drop_duplicates("content").set_index("sample_id")
    collection = values.collection
    hidden_results = SampleValues(replace(collection, reported=collection.reported[:0], derived=collection.derived[:0]))
    random = np.random.default_rng(0)
    parts = []
    for site, here in tests.groupby("site"):
        versions = {
            each.name: fit_correlation(each, observations[observations["site"] != site]) for each in correlations
        }
        for count, draws in ((0, 1), (LOCAL_TESTS, DRAWS)):
            for _ in range(draws if len(here) > count else 0):
                local, hidden = np.split(random.permutation(here.index), [count])
                facts = values.predictors.loc[hidden]
                if not own_cc:  # the whole test is hidden
                    facts = facts.assign(compression_index=np.nan)
                local_tests = observations[observations["sample_id"].isin(local)]
                rows = list(predicted_values(hidden_results, target, facts, versions, local_tests))
                parts.append(as_frame(rows).assign(local=count))
    scored = pd.concat(parts).join(tests[["y", "source"]], on="sample_id")
    scored["error"] = error(target, scored["y"], scored["value"])
    scored["inside"] = scored["y"].between(scored["low_95"], scored["high_95"])
    return scored.join(values.predictors, on="sample_id").assign(target=target.name)


def summary(label: str, scored: pd.DataFrame) -> dict[str, object]:
    alone, calibrated = scored[scored["local"] == 0], scored[scored["local"] > 0]
    row: dict[str, object] = {"samples": label, "tests": len(alone), "sites": alone["site"].nunique()}
    if (alone["target"] == CC.name).all():
        for heading, name in (("azzouz", "cc_e0"), ("terzaghi_peck", "cc_wl")):
            formula = SHIPPED[name].textbook
            assert formula
            row[heading] = rms(np.log(alone["y"] / np.maximum(formula.compute(alone), 0.005)).dropna())
    row |= {"local_none": rms(alone["error"]), "bias": alone["error"].mean(), "in_band_none": alone["inside"].mean()}
    return row | {"local_three": rms(calibrated["error"]), "in_band_three": calibrated["inside"].mean()}


def by_kind_of_ground(values: SampleValues, observations: pd.DataFrame) -> pd.DataFrame:
    compression, swelling, cole = (as_users_get_it(values, observations, target) for target in TARGETS)
    from_cc = as_users_get_it(values, observations, CS, own_cc=True)
    is_finnish = compression["source"] == FINLAND
    is_uk = ~compression["source"].isin([COMPILATION, FINLAND, "wallaceburg"])
    derived = values.collection.derived[values.collection.derived["name"] == CC.name]
    still_steepening = derived.loc[derived["flags"].str.contains("last_increment"), "sample_id"]
    parts = {
        "Cc, UK": compression[is_uk],
        "Cc, UK, with both limits": compression[is_uk & compression["plastic_limit"].notna()],
        "Cc, UK, steepest before the last load": compression[is_uk & ~compression["sample_id"].isin(still_steepening)],
        "Cc, compilation": compression[~is_uk & ~is_finnish],
        "Cc, Finland": compression[is_finnish],
        "Cc, e0 above 1.5": compression[compression["initial_void_ratio"] > 1.5],
        "Cs": swelling,
        "Cs, outside Finland": swelling[swelling["source"] != FINLAND],
        "Cs, Finland": swelling[swelling["source"] == FINLAND],
        "Cs, e0 above 1.5": swelling[swelling["initial_void_ratio"] > 1.5],
        "Cs from its own Cc, Finland": from_cc[from_cc["source"] == FINLAND],
        "Cs from its own Cc, e0 above 1.5": from_cc[from_cc["initial_void_ratio"] > 1.5],
        "COLE": cole,
    }
    return pd.DataFrame([summary(label, scored) for label, scored in parts.items()])


@cache
def rosetta_3() -> Any:
    return import_module("rosetta").Rosetta(3, 3)


def rosetta_curves(predictors: np.ndarray, points: list[np.ndarray]) -> Iterator[np.ndarray]:
    """θ at each soil's suctions by Rosetta 3 from sand, silt, clay and density, with its mean parameters."""
    sand, clay, density = predictors.T
    drawn, _ = rosetta_3().predict(np.column_stack([sand, 100 - sand - clay, clay, density]))
    for (residual, saturated, log_alpha, log_n), own in zip(drawn.mean(axis=0), points, strict=True):
        alpha, n = 10**log_alpha, 10**log_n
        yield residual + (saturated - residual) * (1 + (alpha * own[:, 0] / KPA_PER_CM) ** n) ** (1 / n - 1)


def is_well_measured(points: np.ndarray) -> bool:
    """Six suctions or more, from about 3 kPa or less to 60 kPa or more."""
    return bool(len(points) >= 6 and points[:, 0].min() <= 3.2 and points[:, 0].max() >= 60)


def at_one_site(prior: Mixture, here: pd.DataFrame, random: np.random.Generator) -> Iterator[tuple]:
    """For each case and soil: its kind, its RMSE in θ at the hidden points, and the share of them within the band."""
    predictors = x_of(here, RETENTION_PRIOR)
    described = np.isfinite(predictors).all(axis=1)
    points = [random.permutation(json.loads(text)) for text in here["points"]]
    whole = np.array([is_well_measured(own) for own in points])
    kinds = np.where(whole | (here["source"] == "neon"), here["source"], "partial curves")
    suction = np.unique(np.concatenate(points)[:, 0])
    nothing = np.full_like(predictors, np.nan)
    cases = {
        "nothing (a constant curve)": (nothing, 0, False),
        "texture and density": (predictors, 0, False),
        "3 points alone": (nothing, 3, False),
        "3 points, texture and density": (predictors, 3, False),
        "the same, and 3 points of each neighbour": (predictors, 3, True),
    }
    for case, (known, count, together) in cases.items():
        shown = [own[:count].tolist() for own in points]
        seen = retention_prior.readings(known, shown)
        site = mixture.site_offset(prior, seen.take(slice(MOST_LOCAL_CURVES if together else 0)))
        theta, spread = retention_prior.curves(prior, seen, site, suction)
        theta = retention_prior.within_the_pores(theta, DEFAULT_SPECIFIC_GRAVITY / known[:, -1] - 1, shown)
        for soil in np.flatnonzero(whole if count else described):
            x, y = points[soil][count:].T
            at = np.searchsorted(suction, x)
            errors = y - theta[soil, at]
            yield case, kinds[soil], rms(errors), np.mean(np.abs(errors) <= NORMAL_95 * spread[soil, at])
    if find_spec("rosetta") and described.any():
        soils = np.flatnonzero(described)
        for soil, theta in zip(soils, rosetta_curves(predictors[soils], [points[i] for i in soils]), strict=True):
            yield "Rosetta 3, texture and density", kinds[soil], rms(points[soil][:, 1] - theta), np.nan


def retention_scores(observations: pd.DataFrame) -> pd.DataFrame:
    """The mean over soils of the RMSE in θ at the points that were hidden."""
    members = members_among(observations, RETENTION_PRIOR)
    sites = members["site"].value_counts().index
    fold = members["site"].map({site: rank % FOLDS for rank, site in enumerate(sites)})
    random = np.random.default_rng(0)
    rows: list[tuple] = []
    for left_out in range(FOLDS):
        _, prior = fit_retention(members[fold != left_out])
        for _, here in members[fold == left_out].groupby("site"):
            rows += at_one_site(prior, here, random)
    scores = pd.DataFrame(rows, columns=["known", "kind", "rmse", "in_band"])
    by_case = scores.groupby("known", sort=False)
    overall = by_case[["rmse", "in_band"]].mean().assign(soils=by_case.size())
    return overall.join(scores.pivot_table(index="known", columns="kind", values="rmse")).reset_index()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("db", type=Path)
    db = parser.parse_args().db
    values = library_values(db)
    observations = library_observations(values)
    for table in (
        by_kind_of_ground(values, observations),
        each_correlation(observations),
        retention_scores(observations),
    ):
        print(table.round(4).to_string(index=False, na_rep=""), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
