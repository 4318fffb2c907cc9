"""The statistics of a stratum."""

from math import log10, nan

import numpy as np
import pandas as pd
import pytest
from sites import collection_of, site_of

from claybase.pipeline.ground.soft_soil import soft_soil_quantities
from claybase.pipeline.ground.statistics import statistics_of
from claybase.pipeline.ground.stresses import Overburden
from claybase.pipeline.ground.summary import quantities, summarise

LOG = [("BH1", 0, 2, "Sand", "", 18), ("BH1", 2, 8, "Clay", "", 17)]


def rows(samples, of=quantities, stresses=(100, 200)):
    site = site_of(LOG, samples)
    return summarise(of(Overburden(site, 2.0), stresses), {"all": list(site.tests.rows)}).set_index("name")


def test_the_cautious_mean_and_the_fractile():
    found = statistics_of([52, 61, 48, 57, 66, 55])
    assert found[:7] == pytest.approx((48, 66, 56.5, 6.411, 51.23, 61.77, 42.55), abs=0.005)


def test_on_logarithms_the_limits_are_ratios():
    found = statistics_of(np.exp([52, 61, 48, 57, 66, 55]).tolist(), log=True)
    assert np.log([found.mean, found.cautious_low]) == pytest.approx([56.5, 51.23], abs=0.005)


def test_one_test_has_no_cautious_value():
    row = rows([{"liquid_limit": 50.0}]).loc["liquid_limit"]
    assert (row["n"], row["mean"]) == (1, 50) and row[["sd", "cautious_low", "cautious_high"]].isna().all()


def test_the_soft_soil_parameters():
    sample = {"location_id": "BH1", "depth": 5.0, "initial_void_ratio": 1.2, "preconsolidation_stress": 87.57}
    sample |= {"compression_index": 0.4, "swelling_index": 0.05, "cv": 2.0, "mv": 0.3}
    means = rows([sample], soft_soil_quantities)["mean"]
    assert means[["lambda_star", "kappa_star", "pop", "k"]].tolist() == pytest.approx(
        [0.0790, 0.0197, 30, 1.87e-10], rel=0.003, abs=0
    )


def test_a_lower_bound_is_counted_apart():
    short = ([25, 50, 100, 200], [0.800, 0.795, 0.785, 0.755])
    row = rows([{"curve": short}, {"compression_index": 0.3}]).loc["compression_index"]
    assert row[["n", "n_lower_bounds", "mean", "basis"]].tolist() == [1, 1, 0.3, "reported"]
    assert row["highest_lower_bound"] == pytest.approx(0.03 / log10(2))


def test_doubted_and_remoulded_values_are_left_out_and_counted():
    samples = [{"compression_index": value, "depth": 1.0} for value in (0.2, 0.4, 9.0)]
    collection = collection_of([*samples, {"compression_index": 0.9, "liquid_limit": 70.0, "preparation": "remoulded"}])
    doubt = {"sample_id": 2, "curve_id": nan, "position": nan, "name": "compression_index", "flag": "far_from_library"}
    collection.doubts = pd.DataFrame([doubt])
    found = rows(collection)
    assert found.loc["compression_index", ["n", "mean", "n_left_out"]].tolist() == pytest.approx([2, 0.3, 2])
    assert found.loc["compression_index", "left_out"] == "1 doubtful: far_from_library, 1 not the natural ground"
    assert found.loc["liquid_limit", "n"] == 1


def test_mv_and_cv_are_those_of_the_first_loading_over_the_range():
    stresses, void_ratios = [50, 100, 200, 400, 100, 400], [1.000, 0.950, 0.872, 0.760, 0.780, 0.755]
    sample = {"curve": (stresses, void_ratios), "cv": list(zip(stresses, [9, 4, 2, 1, 30, 20], strict=True))}
    assert rows([sample]).loc[["mv", "cv"], "mean"].tolist() == pytest.approx([0.078 / 1.95 / 0.1, 2])
    wider = rows([sample], stresses=(100, 400))
    assert wider.loc[["mv", "cv"], "mean"].tolist() == pytest.approx([0.19 / 1.95 / 0.3, 2 ** (1 / 3)])
    beyond = rows([sample], stresses=(400, 800)).loc["mv"]
    assert (beyond["n"], beyond["left_out"]) == (0, "the test does not span the stresses")
