"""Water content from weighings, and volume from a caliper or from wax."""

import numpy as np
import pandas as pd

from claybase.pipeline import reductions
from claybase.pipeline.readers.columns.records import column, fault, fill, first_in, has, of_specimen, specimens_of
from claybase.pipeline.readers.raw.borrowing import Borrower
from claybase.pipeline.readers.raw.worked import fill_or_check
from claybase.schema.units import Array, significant

_WAX_DENSITIES = (0.5, 1.5)
"""In g/cm³. Paraffin has about 0.9, and a coat of resin up to 1.3."""


def _take_off_tare(records: pd.DataFrame) -> None:
    """Leave `mass` and `dry_mass` as those of the soil alone."""
    tare = of_specimen(records, "tare")
    in_a_container = pd.Series(has(records, "tare")).groupby(records["sheet"].to_numpy()).transform("any").to_numpy()
    fault(records, tare < 0, "tare must not be negative")
    for name in ("mass", "dry_mass"):
        if name in records:
            net = column(records, name) - np.where(in_a_container, tare, 0)
            lacks_tare = has(records, name) & np.isnan(net)
            fault(records, lacks_tare & ~has(records, "gravimetric_water_content"), f"{name} needs its tare")
            fault(records, net <= 0, f"{name} is not above the tare, which it must include")
            records[name] = significant(net)


def _waxed_volumes(records: pd.DataFrame, borrower: Borrower) -> Array:
    mass, waxed, submerged = (column(records, name) for name in ("mass", "waxed_mass", "submerged_mass"))
    needed = has(records, "waxed_mass", "submerged_mass") & ~has(records, "void_ratio", "volume")
    density, (lightest, heaviest) = of_specimen(records, "wax_density", needed), _WAX_DENSITIES
    borrower.require("wax_density", density, needed, "A volume from wax")
    fault(records, needed & np.isnan(mass + waxed + submerged), "wax needs mass, waxed_mass and submerged_mass")
    is_no_wax = ~np.isnan(waxed) & ((density < lightest) | (density > heaviest))
    fault(records, is_no_wax, f"wax_density must lie between {lightest:g} and {heaviest:g} g/cm³")
    fault(records, waxed < mass, "waxed_mass is below the mass before waxing")
    fault(records, submerged >= waxed, "submerged_mass is not below waxed_mass")
    volume = reductions.waxed_volume(mass, waxed, submerged, density)
    fault(records, volume <= 0, "the wax alone has more volume than the waxed specimen")
    return volume


def reduce_weighings(records: pd.DataFrame, borrower: Borrower, notices: list[str]) -> None:
    """Gives `gravimetric_water_content`, and `volume_per_mass` in cm³ for each gram of solids."""
    if "tare" in records:
        _take_off_tare(records)
    for name in ("mass", "dry_mass"):
        fill(records, name, column(records, f"net_{name}"))
    volume = reductions.cylinder_volume(column(records, "diameter"), column(records, "height"))
    if {"waxed_mass", "submerged_mass"} & set(records):
        volume = np.where(has(records, "waxed_mass"), _waxed_volumes(records, borrower), volume)
    volume = np.where(has(records, "volume"), column(records, "volume"), volume)

    mass, water = column(records, "mass"), column(records, "gravimetric_water_content")
    dry = of_specimen(records, "dry_mass", has(records, "mass"))
    fault(records, dry > mass, "dry_mass is above the wet mass")
    fill_or_check(records, "gravimetric_water_content", reductions.water_content(mass, dry), "the masses", notices)
    # One specimen's water content, taken at any weighing, gives its dry mass for the others.
    from_water = np.where(np.isnan(dry), mass / (1 + water), np.nan)
    dry = np.where(np.isnan(dry), from_water, dry)
    dry = np.where(np.isnan(dry), first_in(from_water, specimens_of(records)), dry)
    needed = has(records, "mass") & (~np.isnan(volume) | has(records, "suction", "void_ratio"))
    borrower.require("dry_mass", dry, needed, "A water content from masses")
    fill(records, "gravimetric_water_content", reductions.water_content(mass, dry))
    fill(records, "volume_per_mass", volume / dry)
