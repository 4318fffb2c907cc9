"""From what a laboratory weighs and measures to water content, void ratio and suction.

Masses are in g, lengths in mm, volumes in cm³ and suctions in kPa.
"""

import re
from dataclasses import dataclass

import numpy as np

from claybase.schema.errors import ClaybaseError
from claybase.schema.units import Array

_WATER_DENSITY = 1.0
"""g/cm³. Gs is taken against the same water, so its change with temperature all but cancels in a void ratio."""
_GAS_CONSTANT = 8.314462618
"""J/(mol·K)."""
_MOLAR_MASS_OF_WATER = 18.01528
"""g/mol."""
_ZERO_CELSIUS = 273.15


def water_content(mass: Array, dry_mass: Array, tare: Array | float = 0.0) -> Array:
    """The water content of soil or of a filter paper: w = (wet − dry)/(dry − tare).

    mass      The wet mass, with the container or ring, g.
    dry_mass  The oven-dry mass, with the same container or ring, g.
    tare      The mass of the container or ring, g.

    Returns w as a fraction. It is the definition, as ASTM D2216 uses it.
    """
    return (mass - dry_mass) / (dry_mass - tare)


def cylinder_volume(diameter: Array, height: Array) -> Array:
    """The volume of a disc of soil: V = π·D²·H/4.

    diameter, height  The means of the caliper's readings, mm.

    Returns cm³. Fredlund and Zhang, §3.
    """
    return np.pi / 4e3 * diameter**2 * height


def waxed_volume(mass: Array, waxed_mass: Array, submerged_mass: Array, wax_density: Array) -> Array:
    """The water that a waxed clod displaces, less its wax: V = (m_waxed − m_submerged)/ρ_w − (m_waxed − m)/ρ_wax.

    mass            The clod before it is waxed, g.
    waxed_mass      The waxed clod in air, g.
    submerged_mass  The waxed clod under water, g.
    wax_density     ρ_wax, g/cm³.

    Returns cm³. It is Archimedes' principle, as ASTM D4943 uses it.
    """
    return (waxed_mass - submerged_mass) / _WATER_DENSITY - (waxed_mass - mass) / wax_density


def void_ratio(volume: Array, dry_mass: Array | float, specific_gravity: Array) -> Array:
    """The void ratio of a specimen of known volume: e = Gs·ρ_w·V/m_dry − 1.

    volume            V, cm³.
    dry_mass          The oven-dry soil alone, g.
    specific_gravity  Gs; no unit.

    Returns e. It follows from the definitions of e and Gs.
    """
    return specific_gravity * _WATER_DENSITY * volume / dry_mass - 1


@dataclass(frozen=True)
class Calibration:
    """A filter paper's two lines of log₁₀ ψ = intercept − slope·w_f, with ψ in kPa and w_f in percent.

    dry, wet  The intercept and the slope of each line.
    knee      The w_f up to which the dry line holds.
    """

    dry: tuple[float, float]
    wet: tuple[float, float]
    knee: float


WHATMAN_42 = Calibration(dry=(5.327, 0.0779), wet=(2.412, 0.0135), knee=45.3)
"""ASTM D5298."""
PAPERS = {"whatman42": WHATMAN_42}

_NUMBER = r"(\d+(?:\.\d+)?)"
_LINE = rf"{_NUMBER}[-−]{_NUMBER}[*·]?w"
_OWN_LINES = re.compile(rf"{_LINE}(?:upto{_NUMBER}%?)?[,;]{_LINE}")


def calibration(text: str) -> Calibration:
    """The calibration of a named paper, or a laboratory's own, as `4.945 - 0.0673 w up to 47; 2.909 - 0.0229 w`.

    Without `up to`, each line holds until they meet.
    """
    name = re.sub(r"\bno\b|[\W_]", "", text.lower())
    if name in PAPERS:
        return PAPERS[name]
    own = _OWN_LINES.fullmatch("".join(text.lower().split()))
    if own is None:
        raise ClaybaseError(
            f"{text!r} is no filter paper that claybase knows. Give {' or '.join(PAPERS)}, or your own two lines of "
            "log ψ in kPa against w in percent, such as `4.945 - 0.0673 w up to 47; 2.909 - 0.0229 w`."
        )
    dry, wet = (float(own[1]), float(own[2])), (float(own[4]), float(own[5]))
    if not (dry[0] > wet[0] and 1 > dry[1] > wet[1] > 0):
        raise ClaybaseError(f"In {text!r}, the steeper line, of the dry paper, must come first, and w is in percent.")
    return Calibration(dry, wet, knee=float(own[3]) if own[3] else (dry[0] - wet[0]) / (dry[1] - wet[1]))


def filter_paper_suction(paper_water_content: Array, paper: Calibration) -> Array:
    """The suction that a filter paper has come to: log ψ = intercept − slope·w_f, on one of two lines.

    It is matric suction if the paper touched the soil, and total suction if it did not.

    paper_water_content  w_f, as a fraction.
    paper                Its calibration, such as `WHATMAN_42`.

    Returns kPa. ASTM D5298.
    """
    percent = 100 * paper_water_content
    on_dry_line, on_wet_line = (intercept - slope * percent for intercept, slope in (paper.dry, paper.wet))
    return 10 ** np.where(percent <= paper.knee, on_dry_line, on_wet_line)


def _density_of_water(temperature: Array) -> Array:
    """In kg/m³, at a temperature in °C. Tanaka et al. (2001)."""
    return 999.97495 * (1 - (temperature - 3.983035) ** 2 * (temperature + 301.797) / 522528.9 / (temperature + 69.349))


def kelvin_suction(relative_humidity: Array, temperature: Array) -> Array:
    """The total suction of soil in equilibrium with moist air: ψ = −ρ_w·R·T/M_w·ln RH.

    relative_humidity  RH, as a fraction.
    temperature        °C. It gives T and ρ_w.

    Returns kPa. Kelvin's equation.
    """
    kelvin = temperature + _ZERO_CELSIUS
    return -_density_of_water(temperature) * _GAS_CONSTANT * kelvin / _MOLAR_MASS_OF_WATER * np.log(relative_humidity)
