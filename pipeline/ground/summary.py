"""The table of a site's strata, or of any other groups of its samples."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import isfinite, nan
from statistics import median

import pandas as pd

from claybase.pipeline.ground.increments import cv_between, mv_between
from claybase.pipeline.ground.results import Result, SampleTests
from claybase.pipeline.ground.site import Site
from claybase.pipeline.ground.statistics import Statistics, statistics_of
from claybase.pipeline.ground.stresses import WATER_UNIT_WEIGHT, Overburden
from claybase.schema.quantities import QUANTITIES

USUAL_STRESSES = (100.0, 200.0)
"""The range in kPa over which mv and cv are given, unless another is asked for."""
_SECONDS_IN_A_YEAR = 365.25 * 86400
COLUMNS = [
    "name",
    "unit",
    "n",
    "n_lower_bounds",
    *Statistics._fields,
    "highest_lower_bound",
    "scale",
    "stress_low",
    "stress_high",
    "basis",
    "n_left_out",
    "left_out",
    "flags",
]


@dataclass(frozen=True)
class Summarised:
    """`of` gives a sample's value. A limit below `low` is impossible, and is left empty.

    One that holds for a range of `stresses`, in kPa, is worked on logarithms.
    """

    name: str
    label: str
    unit: str
    of: Callable[[int], Result]
    stresses: tuple[float, float] | None = None
    low: float = 0.0


def conductivity(cv: float, mv: float) -> float:
    """k = cv·mv·γ_w in m/s, from cv in m²/year and mv in m²/MN."""
    return cv / _SECONDS_IN_A_YEAR * mv / 1000 * WATER_UNIT_WEIGHT


def combined(formula: Callable[..., float], *parts: Result) -> Result:
    """A value that is worked out from several results of one sample, and shares their flags and faults."""
    if not all(isfinite(part.value) for part in parts):
        return Result()
    flags = tuple(dict.fromkeys(flag for part in parts for flag in part.flags))
    fault = next((part.left_out for part in parts if part.left_out), "")
    return Result(formula(*(part.value for part in parts)), "computed", flags, fault)


def with_overburden(formula: Callable[[float, float], float], overburden: Overburden, sample_id: int) -> Result:
    """A function of the sample's σ′p and σ′₀."""
    yield_stress = overburden.site.tests.result(sample_id, "preconsolidation_stress")
    if not isfinite(yield_stress.value):
        return Result()
    stress, flags = overburden.at_sample(sample_id)
    if not stress > 0:
        return Result(nan, left_out="no log gives its overburden")
    return combined(formula, yield_stress, Result(stress, flags=tuple(flags)))


def overconsolidation_ratio(overburden: Overburden, sample_id: int) -> Result:
    return with_overburden(lambda yield_stress, stress: yield_stress / stress, overburden, sample_id)


def _scaled(result: Result, factor: float) -> Result:
    return result._replace(value=factor * result.value)


def _declared(name: str, of: Callable[[int, str], Result]) -> Summarised:
    quantity = QUANTITIES[name]
    return Summarised(name, quantity.title, quantity.unit, lambda one: of(one, name), low=quantity.low)


def _index_properties(tests: SampleTests) -> Iterator[Summarised]:
    def plasticity_index(one: int) -> Result:
        limits = tests.property(one, "liquid_limit"), tests.property(one, "plastic_limit")
        return combined(lambda liquid, plastic: max(liquid - plastic, 0), *limits)

    yield _declared("liquid_limit", tests.property)
    yield _declared("plastic_limit", tests.property)
    yield Summarised("plasticity_index", "Plasticity index", "%", plasticity_index)
    yield Summarised(
        "water_content", "Water content", "%", lambda one: _scaled(tests.property(one, "initial_water_content"), 100)
    )
    yield Summarised(
        "unit_weight", "Unit weight", "kN/m³", lambda one: _scaled(tests.bulk_density(one), WATER_UNIT_WEIGHT)
    )
    yield Summarised("initial_void_ratio", "Initial void ratio e₀", "-", tests.void_ratio)


def quantities(overburden: Overburden, stresses: tuple[float, float] = USUAL_STRESSES) -> list[Summarised]:
    tests = overburden.site.tests

    def mv(one: int) -> Result:
        return mv_between(tests, one, *stresses)

    def cv(one: int) -> Result:
        return cv_between(tests, one, *stresses)

    def k(one: int) -> Result:
        return combined(conductivity, cv(one), mv(one))

    def strength(one: int, name: str) -> Result:
        found = tests.property(one, name)
        return found._replace(basis="reported") if found.basis == "measured" else found

    span = f"{stresses[0]:g}–{stresses[1]:g} kPa"
    return [
        *_index_properties(tests),
        *(_declared(name, tests.result) for name in ("compression_index", "swelling_index", "preconsolidation_stress")),
        Summarised("ocr", "OCR", "-", lambda one: overconsolidation_ratio(overburden, one)),
        Summarised("mv", f"mv, {span}", "m²/MN", mv, stresses),
        Summarised("cv", f"cv, {span}", "m²/year", cv, stresses),
        Summarised("k", f"k from cv and mv, {span}", "m/s", k, stresses),
        *(_declared(name, tests.result) for name in ("swelling_pressure", "shrink_swell_index", "undrained_strength")),
        *(_declared(name, strength) for name in ("cohesion", "friction_angle")),
    ]


def _counted(texts: list[str]) -> str:
    """`reported`, or `3 reported, 2 derived`."""
    counts = Counter(texts)
    return ", ".join(text if len(counts) == 1 else f"{count} {text}" for text, count in counts.most_common())


def summary_row(quantity: Summarised, sample_ids: list[int]) -> dict[str, object] | None:
    """The cells under `COLUMNS`, or None if no sample has the quantity. A sample counts once."""
    results = [result for result in map(quantity.of, sample_ids) if isfinite(result.value) or result.left_out]
    if not results:
        return None
    usable = [result for result in results if result.is_usable]
    bounds = [result.value for result in usable if result.is_lower_bound]
    used = [result for result in usable if not result.is_lower_bound]
    statistics = statistics_of([result.value for result in used], log=bool(quantity.stresses))._asdict()
    flags = list(dict.fromkeys(flag for result in used for flag in result.flags))
    for name in ("cautious_low", "fractile_low"):
        if statistics[name] < quantity.low and statistics["min"] >= quantity.low:
            statistics[name] = nan
            flags += [] if "too_scattered" in flags else ["too_scattered"]
    reasons = [result.left_out for result in results if result.left_out]
    return {
        "name": quantity.name,
        "unit": quantity.unit,
        "n": len(used),
        "n_lower_bounds": len(bounds),
        **statistics,
        "highest_lower_bound": max(bounds, default=nan),
        "scale": "log" if quantity.stresses else "linear",
        **dict(zip(("stress_low", "stress_high"), quantity.stresses or (nan, nan), strict=True)),
        "basis": _counted([result.basis for result in used or usable]),
        "n_left_out": len(reasons),
        "left_out": _counted(reasons),
        "flags": ",".join(flags),
    }


def in_groups(site: Site, sample_ids: Iterable[int], labels: Mapping[int, object]) -> dict[object, list[int]]:
    """The samples that have a label: numbers in order, and names from the top down. Case does not count."""
    groups, spellings = defaultdict(list), {}  # type: ignore[var-annotated]
    for sample_id in sample_ids:
        label = labels.get(sample_id, "")
        if label != "":
            groups[spellings.setdefault(str(label).casefold(), label)].append(sample_id)

    def order(label: object) -> tuple[bool, float, str]:
        if isinstance(label, float):
            return False, label, ""
        depths = [depth for one in groups[label] if isfinite(depth := site.tests.rows[one]["depth"])]
        return True, median(depths or [0]), str(label)

    return {label: groups[label] for label in sorted(groups, key=order)}


def summarise(summarised: list[Summarised], groups: Mapping[object, list[int]]) -> pd.DataFrame:
    """A row for each group and quantity: `group`, and then `COLUMNS`."""
    rows = []
    for group, sample_ids in groups.items():
        found = (summary_row(quantity, sample_ids) for quantity in summarised)
        rows += [{"group": group} | row for row in found if row]
    return pd.DataFrame(rows, columns=["group", *COLUMNS])
