"""How far the surface at one location moves: under a load, on wetting, or on a change of suction."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from math import inf, nan

import numpy as np
import pandas as pd

from claybase.pipeline.derive.value import flags_if
from claybase.pipeline.ground.estimates import Slices, draws_of_sum
from claybase.pipeline.ground.layer_movement import Cause, LayerMovement, movement_of_layer
from claybase.pipeline.ground.loading import UnderLoad
from claybase.pipeline.ground.logs import Log, Water
from claybase.pipeline.ground.site import Site
from claybase.pipeline.ground.stresses import AT_THE_SURFACE, DRY, Column, Load, Overburden
from claybase.pipeline.ground.suction import BY_INDEX, OnSuctionChange, SuctionChange, site_class
from claybase.pipeline.ground.timing import Timing, time_layers
from claybase.pipeline.ground.wetting import OnWetting
from claybase.schema.errors import ClaybaseError
from claybase.schema.words import first_few

_FELT_SHARE = 0.1
"""A load is felt at a depth where it adds more than this share of the effective stress."""


def band_of(layers: Iterable[LayerMovement]) -> tuple[float, float]:
    """The 95% band of these layers' joint movement."""
    low, high = np.quantile(draws_of_sum([one.result for one in layers if one.result]), [0.025, 0.975])
    return float(low), float(high)


@dataclass
class Movement:
    """Settlement is positive, and in m. `water` is None where it plays no part."""

    site: Site
    log: Log
    title: str
    cause: Cause
    layers: list[LayerMovement]
    water: Water | None
    timing: Timing | None = None
    own_flags: list[str] = field(default_factory=list)

    @property
    def counted(self) -> list[LayerMovement]:
        return [one for one in self.layers if one.result]

    @property
    def untested(self) -> list[LayerMovement]:
        return [one for one in self.layers if one.is_untested]

    @property
    def total(self) -> float:
        return sum(one.settlement for one in self.counted)

    @cached_property
    def band(self) -> tuple[float, float]:
        return band_of(self.counted)

    @property
    def flags(self) -> list[str]:
        """Those of the total: its own, and those of each layer that is counted."""
        of_layers = [flag for one in self.counted for flag in one.flags]
        return list(dict.fromkeys([*flags_if(incomplete=self.untested), *self.own_flags, *of_layers]))

    @property
    def site_class(self) -> str:
        """That of AS 2870, only where every layer that moves has a measured shrink–swell index."""
        by_index = all(one.method.endswith(f": {BY_INDEX}") for one in self.counted)
        return site_class(self.total) if by_index and not self.untested and not self.own_flags else ""

    def least_known(self) -> tuple[LayerMovement, float]:
        """The layer whose being known would narrow the total's band most, and by what share of its width."""
        width = np.ptp(self.band)
        without = [band_of(other for other in self.counted if other is not one) for one in self.counted]
        gains = [max(1 - np.ptp(band) / width, 0) if width else 0.0 for band in without]
        return self.counted[int(np.argmax(gains))], float(max(gains))

    def left_out(self) -> dict[str, str]:
        """By sample's name, why a test of one of the layers or of their strata is not used."""
        layers = [one for one in self.layers if "not_counted" not in one.flags]
        sample_ids = dict.fromkeys(i for one in layers for i in self.site.of_stratum(one.slices.layer))
        reasons = {self.site.tests.name(sample_id): self.cause.left_out(sample_id) for sample_id in sample_ids}
        return {name: reason for name, reason in reasons.items() if reason}

    def table(self) -> pd.DataFrame:
        rows = []
        for one in self.layers:
            low, high = band_of([one]) if one.result else (nan, nan)
            row = {
                "top": one.slices.edges[0],
                "base": one.slices.edges[-1],
                "stratum": one.slices.layer.stratum,
                "settlement": one.settlement,
                "low_95": low,
                "high_95": high,
                "method": one.method,
                "samples": "; ".join(map(self.site.tests.name, one.sample_ids)),
                "flags": ",".join(dict.fromkeys(one.flags)),
            }
            rows.append(row | ({"cv": one.cv, "t50": one.t50, "t90": one.t90} if self.timing else {}))
        return pd.DataFrame(rows)


def _layers(
    site: Site, column: Column, cause: Cause, load: Load, down_to: float = inf, breaks: Iterable[float] = ()
) -> list[LayerMovement]:
    layers = []
    for layer in column.log.layers:
        if layer.top < down_to:
            edges = Slices.edges_of(layer.top, min(layer.base, down_to), [column.water.depth, *breaks])
            depth = (edges[:-1] + edges[1:]) / 2
            before = column.effective(depth)
            layers.append(movement_of_layer(site, Slices(layer, edges, before, before + load.at(depth)), cause))
            layers[-1].flags += layer.flags
    return layers


def _answer(movement: Movement, column: Column | None) -> Movement:
    """The movement, with what its stresses rest on. It is refused if no layer has one."""
    if movement.counted:
        for one in movement.counted:
            one.flags += column.flags(one.slices.edges[-1]) if column else []
        return movement
    location = movement.log.location
    if not movement.untested:
        materials = " and ".join(dict.fromkeys(one.slices.layer.material for one in movement.layers))
        raise ClaybaseError(
            f"Down to {movement.layers[-1].slices.edges[-1]:g} m, the log of {location} has only {materials}, whose "
            "movement claybase does not work out."
        )
    layers = [one.slices.layer for one in movement.untested]
    message = (
        f"No layer of {location} has a test that gives its movement: {first_few(list(map(str, layers)))}. "
        f"A layer needs a sample with {movement.cause.needs}."
    )
    if not all(layer.stratum for layer in layers):
        message += " One whose stratum is named can also take that stratum's tests at other locations."
    left_out = [f"{name} ({reason})" for name, reason in movement.left_out().items()]
    raise ClaybaseError(message + (f" Left out: {first_few(left_out)}." if left_out else ""))


def under_load(
    site: Site, location: str, load: Load, water: float | None = None, drainage: str | None = None
) -> Movement:
    """Where no water was observed or given it is taken at the surface, which gives the least effective stress."""
    log = site.log(location)
    overburden = Overburden(site, water, AT_THE_SURFACE)
    column = overburden.column(log)
    cause = UnderLoad(overburden, column)
    layers = _layers(site, column, cause, load)
    base = np.array([log.layers[-1].base])
    goes_on = log.layers[-1].material != "rock" and load.at(base)[0] > _FELT_SHARE * column.effective(base)[0]
    timing = time_layers(site, layers, drainage)
    title, flags = f"Settlement under {load}", flags_if(ground_below_log=goes_on)
    return _answer(Movement(site, log, title, cause, layers, column.water, timing, flags), column)


def on_wetting(site: Site, location: str, load: Load, water: float | None = None, down_to: float = inf) -> Movement:
    """Where no water was observed or given, the whole log is taken to lie above it."""
    log = site.log(location)
    column = Overburden(site, water, DRY).column(log)
    cause = OnWetting(site, column)
    title = "Settlement on wetting" + (f" down to {down_to:g} m" if down_to < inf else "")
    title += f" under {load}" if load.pressure else ""
    flags = flags_if(ground_below_log=log.layers[-1].base < down_to < inf)
    layers = _layers(site, column, cause, load, down_to)
    return _answer(Movement(site, log, title, cause, layers, column.water, own_flags=flags), column)


def on_suction_change(site: Site, location: str, change: SuctionChange, water: float | None = None) -> Movement:
    log = site.log(location)
    column = Overburden(site, water, DRY).column(log)
    cause = OnSuctionChange(site, change)
    layers = _layers(site, column, cause, Load(), change.active_depth, [change.crack_depth])
    title = (
        f"Settlement on {'drying' if change.at_surface > 0 else 'wetting'} by {abs(change.at_surface):g} pF, "
        f"to an active depth of {change.active_depth:g} m with cracks to {change.crack_depth:.3g} m"
    )
    flags = flags_if(
        ground_below_log=log.layers[-1].base < change.active_depth and log.layers[-1].material != "rock",
        water_in_active_zone=column.water.depth < change.active_depth,
    )
    return _answer(Movement(site, log, title, cause, layers, None, own_flags=flags), None)
