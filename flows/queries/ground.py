"""What `profile` and `movement` give for one location."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isfinite, nan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from claybase.db.ground import find_location, load_layers, load_locations
from claybase.db.predictions import load_predictions
from claybase.db.samples import find_source, load_collection, load_derived, load_fits, samples_in
from claybase.flows.queries.figure_files import check_folder_for_figures, file_stem
from claybase.flows.queries.void_ratio_curves import published_coefficients
from claybase.pipeline.ground import movement as movements
from claybase.pipeline.ground.logs import Log
from claybase.pipeline.ground.movement import Movement
from claybase.pipeline.ground.profile import layer_table, sample_table
from claybase.pipeline.ground.results import DERIVED_NAMES, PREDICTED_NAMES, SampleTests
from claybase.pipeline.ground.site import Site
from claybase.pipeline.ground.stresses import Load, Overburden
from claybase.pipeline.ground.suction import CRACKED_SHARE, SuctionChange
from claybase.pipeline.report import ground_words
from claybase.pipeline.report.figure import Figure
from claybase.pipeline.report.ground_figures import against_level, movement_figures, profile_figures
from claybase.pipeline.results import ranked
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.kinds import KINDS
from claybase.schema.text import with_plain_text

Footing = str | Sequence[float | None]
_DRAINAGES = ("both", "top")


def load_site(connection: sqlite3.Connection, source: str, predicted: bool = False, fitted: bool = False) -> Site:
    """Without `fitted`, its samples have only their oedometer curves, and no fits."""
    sample_ids = samples_in(connection, [find_source(connection, source)])
    collection = load_collection(connection, sample_ids, KINDS if fitted else ["compression"])
    collection.derived = load_derived(connection, collection.samples.index, DERIVED_NAMES)
    tests = SampleTests(
        collection,
        load_predictions(connection, sample_ids, PREDICTED_NAMES) if predicted else pd.DataFrame(),
        ranked(*load_fits(connection, sample_ids)) if fitted else None,
    )
    return Site(tests, load_layers(connection, source), load_locations(connection, source))


def within(given: Any, flag: str, low: float, high: float, unit: str) -> float:
    refusal = ClaybaseError(f"{flag} takes a number from {low:g} to {high:g} {unit}, not {given!r}.")
    try:
        value = float(given)
    except (TypeError, ValueError):
        raise refusal from None
    if isinstance(given, bool) or not low <= value <= high:
        raise refusal
    return value


def water_depth(given: float | None) -> float | None:
    return None if given is None else within(given, "--water", -100, 10_000, "m below ground")


def _footing(given: Footing) -> tuple[float, float]:
    refusal = ClaybaseError(
        f"--footing takes the width and the length in metres, as 2x3, or as 2xinf for a strip, not {given!r}."
    )
    try:
        sides = given.lower().replace("×", "x").split("x") if isinstance(given, str) else given
        width, length = sorted(inf if side is None else float(side) for side in sides)
    except (TypeError, ValueError):
        raise refusal from None
    if not (0.01 <= width <= 10_000 and length >= width):
        raise refusal
    return width, inf if length > 1e6 else length


@dataclass
class Answer:
    """A table whose `attrs` hold its notes, and its figures, which `subject` heads."""

    table: pd.DataFrame
    figures: list[Figure]
    subject: str

    def save(self, folder: Path | None, image: str) -> list[Path]:
        """Save the figures, if there is a folder for them."""
        if folder is None:
            return []
        from claybase.pipeline.report.printing import save  # Matplotlib is slow to import

        check_folder_for_figures(folder, image)
        folder.mkdir(parents=True, exist_ok=True)
        paths = [folder / f"{file_stem(self.subject)}-{figure.name}.{image}" for figure in self.figures]
        for figure, path in zip(self.figures, paths, strict=True):
            save(figure, path, self.subject)
        return paths


def _figures(figures: list[Figure], log: Log, level: bool) -> list[Figure]:
    if level and not isfinite(log.ground_level):
        raise ClaybaseError(
            f"{log.location} has no ground level. Give it in a table with location_id and ground_level, or leave out "
            "--level."
        )
    return [against_level(figure, log.ground_level) for figure in figures] if level else figures


def profile(
    connection: sqlite3.Connection, location: str, source: str | None, water: float | None, level: bool, samples: bool
) -> Answer:
    """A row for each layer or, with `samples`, for each sample."""
    source, location = find_location(connection, location, source)
    overburden = Overburden(load_site(connection, source), water_depth(water))
    log = overburden.site.log(location)
    column, of_samples = overburden.column(log), sample_table(overburden, log)
    table = with_plain_text(of_samples.reset_index(drop=True) if samples else layer_table(overburden, log))
    notes = [ground_words.water_note(column.water)]
    notes.append(
        "Depths are in m, stresses in kPa, and water contents in %."
        if samples
        else "Depths and levels are in m, and unit weights in kN/m³. Stresses are in kPa, at the middle of each layer."
    )
    if table["desiccation"].isin(["suspected", "marked"]).any():
        notes.append(
            "Desiccation is suspected where w is below 0.5 of the liquid limit, and marked below 0.4. Deep stiff clays "
            "meet that too, so it is a sign and no proof."
        )
    notes += ground_words.flag_notes([*table["flags"], *column.flags(log.layers[-1].base)])
    table.attrs.update(source=source, ground_level=log.ground_level, water_depth=column.water.depth, notes=notes)
    return Answer(table, _figures(profile_figures(column, of_samples), log, level), f"{source}, {location}")


@dataclass(frozen=True)
class Asked:
    """The options of `movement`, named as those of the command. None is an option that is not given."""

    load: float | None = None
    footing: Footing | None = None
    wetting: bool = False
    suction_change: float | None = None
    active_depth: float | None = None
    crack_depth: float | None = None
    initial_suction: float | None = None
    water: float | None = None
    drainage: str | None = None
    years: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        """An option that would have no effect is refused, since its user counts on one."""
        cause = "--suction-change" if self.suction_change is not None else "--wetting" if self.wetting else "--load"
        if cause == "--load" and self.load is None:
            raise ClaybaseError("Say what moves the ground: --load KPA, --wetting, or --suction-change PF.")
        takes = {
            "--load": ("load", "footing", "drainage", "years"),
            "--wetting": ("wetting", "load", "footing", "active_depth"),
            "--suction-change": ("suction_change", "active_depth", "crack_depth", "initial_suction"),
        }[cause]
        for name, value in vars(self).items():
            if value is not None and value is not False and name not in (*takes, "water"):
                raise ClaybaseError(f"--{name.replace('_', '-')} does not go with {cause}.")
        if self.footing is not None and self.load is None:
            raise ClaybaseError("--footing needs its pressure, as --load KPA.")
        if cause == "--suction-change" and self.active_depth is None:
            raise ClaybaseError("--suction-change needs --active-depth M, the depth at which the change dies out.")
        if self.drainage not in (None, *_DRAINAGES):
            raise unknown("drainage", str(self.drainage), _DRAINAGES)

    def surface_load(self) -> Load:
        if self.load is None:
            return Load()
        pressure = within(self.load, "--load", 0 if self.wetting else 0.01, 100_000, "kPa")
        return Load(pressure, None if self.footing is None else _footing(self.footing))

    def depth(self) -> float:
        return inf if self.active_depth is None else within(self.active_depth, "--active-depth", 0.1, 100, "m")

    def change(self) -> SuctionChange:
        at_surface, depth = within(self.suction_change, "--suction-change", -6, 6, "pF"), self.depth()
        if not at_surface:
            raise ClaybaseError("--suction-change must not be zero. Positive is drying, and negative wetting.")
        cracks, suction = self.crack_depth, self.initial_suction
        return SuctionChange(
            at_surface,
            depth,
            CRACKED_SHARE * depth if cracks is None else within(cracks, "--crack-depth", 0, depth, "m"),
            None if suction is None else within(suction, "--initial-suction", 0.1, 1e6, "kPa"),
        )


def movement_at(site: Site, location: str, asked: Asked) -> Movement:
    water = water_depth(asked.water)
    if asked.suction_change is not None:
        if asked.initial_suction is not None:
            site.shrinkage_coefficients = published_coefficients()
        return movements.on_suction_change(site, location, asked.change(), water)
    if asked.wetting:
        return movements.on_wetting(site, location, asked.surface_load(), water, asked.depth())
    return movements.under_load(site, location, asked.surface_load(), water, asked.drainage)


def _in_time(found: Movement, years: float | Sequence[float] | None) -> dict[str, Any]:
    if found.timing is None:
        return {}
    times = [] if years is None else [within(time, "--years", 0, 1e6, "years") for time in np.ravel(years).tolist()]
    settlements = found.timing.settlement(np.array(times)).tolist()
    return {
        "t50": found.timing.time_to(0.5),
        "t90": found.timing.time_to(0.9),
        "after_years": dict(zip(times, settlements, strict=True)),
    }


def movement(connection: sqlite3.Connection, location: str, source: str | None, asked: Asked, level: bool) -> Answer:
    """A row for each layer. The total, its band and its flags are in the table's `attrs`."""
    source, location = find_location(connection, location, source)
    needs_fits = asked.wetting or asked.suction_change is not None
    found = movement_at(load_site(connection, source, predicted=True, fitted=needs_fits), location, asked)
    table = with_plain_text(found.table())
    table.attrs.update(
        source=source,
        total=found.total,
        low_95=found.band[0],
        high_95=found.band[1],
        complete=not found.untested,
        flags=",".join(found.flags),
        water_depth=found.water.depth if found.water else nan,
        **_in_time(found, asked.years),
        headline=ground_words.headline(found),
        next_test=ground_words.next_test(found),
        notes=ground_words.movement_notes(found),
    )
    return Answer(table, _figures(movement_figures(found), found.log, level), f"{source}, {location}")
