"""Sites that are made in memory, and simulated ones whose true settlement is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from claybase.pipeline.derive.samples import derived_values
from claybase.pipeline.ground.movement import under_load
from claybase.pipeline.ground.results import SampleTests
from claybase.pipeline.ground.site import Site
from claybase.pipeline.ground.stresses import Load
from claybase.pipeline.predictions.table import predict_collection
from claybase.pipeline.soil import soils
from claybase.schema.dataset import (
    CURVE_COLUMNS,
    LAYER_COLUMNS,
    LOCATION_COLUMNS,
    POINT_COLUMNS,
    PROPERTY_COLUMNS,
    REPORTED_COLUMNS,
    Collection,
    Dataset,
)
from claybase.schema.quantities import REPORTED


def _frame(rows, columns):
    return pd.DataFrame(rows).reindex(columns=columns)


def collection_of(samples):
    """Each sample is a dict of properties and reported results. `curve` is an oedometer's stresses and void ratios,
    and `mv` or `cv` may be a list of (stress, value)."""
    properties, reported, curves, points = [], [], [], []
    for number, given in enumerate(samples):
        name = given.get("sample", f"S{number}")
        for key, value in given.items():
            row = {"sample": name, "name": key}
            if key == "curve":
                points += [{"curve_id": len(curves), "x": x, "y": y} for x, y in zip(*value, strict=True)]
                axes = {"x_name": "net_stress", "y_name": "void_ratio", "n_points": len(value[0]), "net_stress": 0.0}
                curves.append(
                    {"sample": name, "kind": "compression", "path": "loading", "label": "", "flags": ""} | axes
                )
            elif key in REPORTED:
                pairs = value if isinstance(value, list) else [(np.nan, value)]
                reported += [row | {"stress": stress, "value": one} for stress, one in pairs]
            elif key != "sample":
                properties.append(row | {"text" if isinstance(value, str) else "value": value, "basis": "measured"})
    dataset = Dataset(properties=_frame(properties, PROPERTY_COLUMNS))
    if reported:
        dataset.reported = _frame(reported, REPORTED_COLUMNS)
    if curves:
        dataset.curves, dataset.points = _frame(curves, CURVE_COLUMNS), _frame(points, POINT_COLUMNS)
    collection = Collection.of(dataset, "site")
    if curves:
        collection.derived = derived_values(soils(collection))
    return collection


def site_of(layers, samples, locations=(), predict=False):
    """`layers` are (location, top, base, stratum, description, unit weight). `samples` may be a `Collection`."""
    collection = samples if isinstance(samples, Collection) else collection_of(samples)
    predictions = pd.DataFrame()
    if predict:
        predictions = predict_collection(collection, [])[0]
        predictions["sample_id"] = pd.Index(collection.samples["sample"]).get_indexer(predictions["sample"])
    logs = pd.DataFrame(layers, columns=LAYER_COLUMNS[:6])
    return Site(SampleTests(collection, predictions), logs, _frame(list(locations), LOCATION_COLUMNS))


LOADS = np.array([6.25, 12.5, 25, 50, 100, 200, 400, 800, 1600])
CASES = ("indices", "curves", "indices elsewhere", "curves elsewhere", "no test")
"""Three oedometer tests to a stratum, as reported indices or as points, in the borehole or in three others; or none."""


@dataclass
class _Clay:
    """A stratum's mean soil. `scatter` is that of the log of its indices and of its σ′p − σ′₀."""

    top: float
    base: float
    e_0: float
    cc: float
    cs: float
    margin: float
    scatter: float

    @classmethod
    def drawn(cls, random, top, of_the_site):
        """Cc is Azzouz et al.'s 0.40(e₀ − 0.25), times an offset of the site and one of the stratum."""
        e_0 = random.uniform(0.6, 1.6)
        cc = 0.4 * (e_0 - 0.25) * of_the_site * random.lognormal(0, 0.2)
        margin = 0.0 if random.random() < 1 / 3 else np.exp(random.uniform(np.log(10), np.log(300)))
        base = top + random.integers(3, 8)
        return cls(top, base, e_0, cc, cc / random.uniform(5, 10), margin, random.uniform(0.1, 0.4))

    @property
    def unit_weight(self):
        return 9.81 * (2.7 + self.e_0) / (1 + self.e_0)

    def in_a_borehole(self, random):
        """Cc, Cs and σ′p − σ′₀ of each metre. A third of the variance is the borehole's, and the rest the metre's."""
        metres = int(self.base - self.top)
        offsets = np.sqrt(1 / 3) * random.normal(size=3) + np.sqrt(2 / 3) * random.normal(size=(metres, 3))
        return np.array([self.cc, self.cs, self.margin]) * np.exp(self.scatter * offsets)


def _fall(cc, cs, yield_stress, before, after):
    """Of the void ratio."""
    return cs * np.log10(np.minimum(after, yield_stress) / before) + cc * np.log10(np.maximum(after / yield_stress, 1))


def _oedometer(random, case, clay, soil, stress):
    """What a laboratory finds, with an error of 10% in each result."""
    cc, cs, margin = soil * random.lognormal(0, 0.1, 3)
    if case.startswith("indices"):
        found = {"compression_index": cc, "swelling_index": cs, "preconsolidation_stress": stress + margin}
        return found | {"initial_void_ratio": clay.e_0}
    loaded = clay.e_0 - _fall(cc, cs, stress + margin, stress, LOADS)
    loads, loaded = LOADS[loaded > 0.2], loaded[loaded > 0.2]
    void_ratios = np.r_[loaded, loaded[-1] + cs * np.log10([4, 16])].round(3)
    return {"curve": (np.r_[loads, loads[-1] / 4, loads[-1] / 16], void_ratios), "initial_void_ratio": clay.e_0}


def simulated(case, seed):
    """The true settlement of one to three clays under a metre of sand and a wide load, and claybase's answer."""
    random = np.random.default_rng([CASES.index(case), seed])
    of_the_site, load, clays = random.lognormal(0, 0.25), random.uniform(30, 200), []
    for _ in range(random.integers(1, 4)):
        clays.append(_Clay.drawn(random, clays[-1].base if clays else 1.0, of_the_site))

    def effective(depth):
        return 18 + sum((clay.unit_weight - 9.81) * (np.clip(depth, clay.top, clay.base) - clay.top) for clay in clays)

    holes = ["BH0", "BH1", "BH2", "BH3"]
    layers = [(hole, 0, 1, "Sand", "SAND", 18) for hole in holes]
    samples, true = [], 0.0
    for number, clay in enumerate(clays):
        layers += [(hole, clay.top, clay.base, f"Clay {number}", "CLAY", clay.unit_weight) for hole in holes]
        ground = {hole: clay.in_a_borehole(random) for hole in holes}
        depths = np.arange(clay.top + 0.01, clay.base, 0.02)
        cc, cs, margin = ground["BH0"][(depths - clay.top).astype(int)].T
        stress = effective(depths)
        true += 0.02 * _fall(cc, cs, stress + margin, stress, stress + load).sum() / (1 + clay.e_0)
        for third, hole in enumerate(holes[1:] if case.endswith("elsewhere") else ["BH0"] * 3):
            depth = clay.top + (clay.base - clay.top) * (third + random.uniform(0.1, 0.9)) / 3
            if case == "no test":
                water = clay.e_0 / 2.7 * random.lognormal(0, 0.08)
                found = {"initial_water_content": water, "liquid_limit": 100 * water * random.uniform(1.1, 1.6)}
            else:
                found = _oedometer(random, case, clay, ground[hole][int(depth - clay.top)], effective(depth))
            samples.append({"location_id": hole, "depth": depth} | found)
    site = site_of(layers, samples, predict=case == "no test")
    return true, under_load(site, "BH0", Load(load), water=1.0)


LAYERED = {
    "soft clay on stiff": (
        1.0,
        [(1.5, 18.5, None), (4.0, 15.5, (1.8, 0.7, 0.09, 15)), (5.0, 19.0, None), (11, 19.5, (0.7, 0.2, 0.04, 250))],
    ),
    "crust, peat and silt": (
        0.8,
        [(1.2, 18.0, (0.9, 0.25, 0.04, 80)), (3.0, 11.5, (5.0, 2.4, 0.3, 5)), (9.0, 18.2, (0.95, 0.22, 0.03, 0))],
    ),
    "deep water": (6.0, [(3.0, 20.0, None), (8.0, 18.0, (1.0, 0.35, 0.06, 40)), (14, 17.5, (1.1, 0.42, 0.05, 20))]),
}
"""The depth of water, and for each layer its base, its unit weight, and for a clay e₀, Cc, Cs and σ′p − σ′₀."""
LAYERED_LOADS = (Load(40), Load(120, (2.0, 5.0)), Load(120, (4.0, np.inf)))


def layered(name, load):
    """claybase's movement of one of the `LAYERED` profiles, with one sample in the middle of each clay."""
    water, given = LAYERED[name]
    layers, samples, top, above = [], [], 0.0, 0.0
    for base, weight, clay in given:
        layers.append(("BH", top, base, f"Layer {len(layers)}", "CLAY" if clay else "SAND", weight))
        middle = (top + base) / 2
        if clay:
            stress = above + weight * (middle - top) - 9.81 * max(middle - water, 0)
            names = ("initial_void_ratio", "compression_index", "swelling_index", "preconsolidation_stress")
            found = dict(zip(names, (*clay[:3], stress + clay[3]), strict=True))
            samples.append({"location_id": "BH", "depth": middle} | found)
        top, above = base, above + weight * (base - top)
    return under_load(site_of(layers, samples), "BH", load, water)
