"""A specimen's initial void ratio e₀: as the laboratory gives it, checked against its densities and first increment."""

import math
from collections import defaultdict
from statistics import mean

from claybase.pipeline.checks.cross_checks import E_0_DISAGREES, E_0_OVERRULED, void_ratios_differ
from claybase.pipeline.readers.formats.ags.increments import Increment, Test, Written, stress_of, written
from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record, decimals
from claybase.pipeline.readers.formats.ags.properties import dry_density_of
from claybase.pipeline.readers.formats.ags.syntax import Row
from claybase.schema.quantities import QUANTITIES

_MISSING = Written(math.nan, 0)
_STRAIN_BESIDE_MV = 0.1
_STRAIN_WITHOUT_MV = 0.5
"""By how much the first increment's strain from a computed e₀ may differ from that which mv gives, or from none."""


def finer(first: Written, second: Written) -> Written:
    """Of two figures for one void ratio, the one with more decimals, provided that they agree."""
    if math.isnan(first.value) or (second.decimals > first.decimals and first.agrees_with(second)):
        return second
    return first


def _as_record(void_ratio: float, *, computed: bool) -> Record:
    limits = QUANTITIES["initial_void_ratio"]
    if math.isnan(void_ratio) or (computed and not limits.low <= void_ratio <= limits.high):
        return {}
    return {"initial_void_ratio": void_ratio, "computed": "initial_void_ratio" if computed else ""}


class InitialVoidRatios:
    """Each method returns the part of a record that holds e₀, which is empty if there is none."""

    def __init__(self, file: Investigation, properties: list[Record]) -> None:
        self.file = file
        self._measured_gs = defaultdict(list)
        for record in properties:
            if record.get("specific_gravity", 0) > 0 and not record["assumed"] and "fault" not in record:
                self._measured_gs[record["sample"]].append(record["specific_gravity"])

    def _specific_gravity(self, row: Row) -> float:
        """The specimen's own, with which the laboratory worked out its other void ratios; else the sample's."""
        own = self.file.number(row, row.heading("PDEN"), "specific_gravity")
        if own > 0 and self.file.resolution(row, row.heading("PDEN"), "specific_gravity") < 1:
            return own
        return mean(self._measured_gs.get(self.file.names.sample(row), [math.nan]))

    def _from_densities(self, row: Row) -> float:
        """e₀ = Gs/ρ_d − 1."""
        return round(self._specific_gravity(row) / dry_density_of(self.file, row) - 1, 3)

    def _given(self, row: Row | None, ending: str) -> Written:
        """Missing where the whole column is rounded to whole numbers."""
        if row is None:
            return _MISSING
        void_ratio = written(self.file, row, ending)
        if math.isnan(void_ratio.value) or self.file.resolution(row, row.heading(ending), "void_ratio") >= 1:
            return _MISSING
        return void_ratio

    def _first_strain(self, first: Increment) -> float:
        """That which the reported mv gives the first increment, or NaN."""
        mv = self.file.number(first.row, first.row.heading("INMV"), "mv")
        return mv * stress_of(self.file, first.row) / 1000

    def _rounding(self, general: Row | None, given: Written) -> float:
        """How far rounding alone may part a stated e₀ from that of the densities."""
        step = 10.0**-given.decimals / 2
        if general is None or not self._from_densities(general) > 0:
            return step
        density_step = max(10.0 ** -decimals(general.own("DDEN") or general.own("BDEN")), 0.01)
        return step + (2 + given.value) * density_step / 2 / dry_density_of(self.file, general)

    def _cross_checked(self, given: Written, test: Test, general: Row | None, other: Written) -> Record:
        """The stated e₀, unless more of the test's figures agree on another. `other` is a second stated one."""
        first, rounding = test.increments[0], self._rounding(general, given)
        unloaded = first.end.value if stress_of(self.file, first.row) == 0 else math.nan
        from_densities = self._from_densities(general) if general else math.nan
        strain = self._first_strain(first) if first.number <= 1 and math.isnan(unloaded) else math.nan
        from_mv = (1 + first.end.value) / (1 - strain) - 1 if strain < 1 else math.nan
        second = math.nan if other.agrees_with(given) else other.value
        estimates = [value for value in (unloaded, second, from_densities, from_mv) if value > 0]

        def n_agreeing(void_ratio: float) -> int:
            return sum(not void_ratios_differ(void_ratio, estimate, rounding) for estimate in estimates)

        is_final = len(test.increments) > 1 and given.agrees_with(test.increments[-1].end)
        densities_side_with_it = abs(from_densities - given.value) < abs(from_densities - unloaded)
        if is_final and unloaded > 0 and not given.agrees_with(first.end) and not densities_side_with_it:
            return self._overruled(first.row, unloaded, computed=False)
        support = n_agreeing(given.value) + (not is_final)  # a figure that is the test's last does not vouch for itself
        for rival in (unloaded, second, from_densities):
            if E_0_OVERRULED.test(given.value, rival, rounding) and n_agreeing(rival) > support:
                return self._overruled(first.row, rival, computed=rival is from_densities)
        if general and E_0_DISAGREES.test(given.value, from_densities, rounding):
            doubted = ["dry_density"] if n_agreeing(given.value) else ["dry_density", "initial_void_ratio"]
            self.file.report(E_0_DISAGREES, general, *doubted)
        elif E_0_DISAGREES.test(given.value, second, rounding + 10.0**-other.decimals) and not n_agreeing(given.value):
            self.file.report(E_0_DISAGREES, first.row, "initial_void_ratio")
        return _as_record(given.value, computed=False)

    def _overruled(self, row: Row, void_ratio: float, *, computed: bool) -> Record:
        return _as_record(void_ratio, computed=computed) | {"curve_flags": self.file.report(E_0_OVERRULED, row)}

    def _suits(self, void_ratio: float, first: Increment) -> bool:
        """Whether a computed e₀ leads to the first increment's end. A mistyped density does not."""
        strain = (void_ratio - first.end.value) / (1 + void_ratio)
        reported = self._first_strain(first)
        if first.number > 1 or math.isnan(reported):
            return not abs(strain) > _STRAIN_WITHOUT_MV
        return not abs(strain - reported) > _STRAIN_BESIDE_MV

    def of_specimen(self, row: Row) -> Record:
        """Of a specimen that has densities, or a row of CONG, and no increments."""
        given, computed = self._given(row, "IVR"), self._from_densities(row)
        if math.isnan(given.value):
            return _as_record(computed, computed=True)
        if E_0_DISAGREES.test(given.value, computed, self._rounding(row, given)):
            self.file.report(E_0_DISAGREES, row, "dry_density", "initial_void_ratio")
        return _as_record(given.value, computed=False)

    def of_test(self, test: Test, general: Row | None) -> Record:
        first = test.increments[0]
        before_loading = test.before or (first.row if first.number <= 1 else None)
        at_start = self._given(before_loading, "IVR")
        given = finer(self._given(general, "IVR"), at_start)
        if not math.isnan(given.value):
            return self._cross_checked(given, test, general, at_start)
        if general is None:
            return {}
        computed = self._from_densities(general)
        if computed > 0 and not self._suits(computed, first):
            self.file.dataset.notices.append(
                f"{general.group.name} row {general.line}: the densities give e₀ = {computed:g}, which does not suit "
                f"the first increment's {first.end.value:g}. No e₀ is stored."
            )
            return {}
        return _as_record(computed, computed=True)
