"""The sheets that a suction laboratory would fill in for a known soil, with its usual errors."""

from dataclasses import dataclass

import numpy as np

PLATE_STEPS = (2, 10, 25, 50, 100, 200, 400, 800, 1400)
"""kPa."""
SALTS = {"K2SO4": 97.3, "KNO3": 93.6, "KCl": 84.3, "NaCl": 75.3, "Mg(NO3)2": 52.9, "MgCl2": 32.8, "LiCl": 11.3}
"""The relative humidity over each at 25 °C, in percent."""
KELVIN = 137_200
"""kPa, at 25 °C."""


@dataclass(frozen=True)
class Clay:
    """Fredlund and Xing's w(ψ) with ψ_r = 2,000 kPa, and Fredlund's e(w) from a saturated start."""

    name: str
    w_s: float
    a: float
    n: float
    m: float
    e_min: float
    c: float
    gs: float

    @classmethod
    def drawn(cls, name, random):
        ranges = [(0.45, 0.85), (40, 200), (0.8, 1.15), (0.6, 0.85), (0.4, 0.6), (3, 6), (2.65, 2.78)]
        return cls(name, *(round(random.uniform(*ends), 2) for ends in ranges))

    def w(self, psi):
        correction = 1 - np.log1p(psi / 2000) / np.log1p(1e6 / 2000)
        return self.w_s * correction / np.log(np.e + (psi / self.a) ** self.n) ** self.m

    def e(self, w):
        return self.e_min * ((w * self.gs / self.e_min) ** self.c + 1) ** (1 / self.c)

    @property
    def air_entry(self):
        """Where the tangent at the first inflection of Sr against log ψ meets the initial Sr."""
        log_psi = np.linspace(-1, 5.99, 20_000)
        w = self.w(10**log_psi)
        saturation = w * self.gs / self.e(w)
        slope = np.gradient(saturation, log_psi)
        steepest = (
            np.flatnonzero((slope[1:-1] < slope[:-2]) & (slope[1:-1] <= slope[2:]) & (slope[1:-1] < -0.05))[0] + 1
        )
        initial = self.w_s * self.gs / self.e(self.w_s)
        return 10 ** (log_psi[steepest] + (initial - saturation[steepest]) / slope[steepest])


def _in_a_tin(w, random):
    """A specimen of its own, whose water content is off by 0.3%, weighed to 0.01 g."""
    tin, solids = random.uniform(14, 16), random.uniform(28, 31)
    wet = solids * (1 + w + random.normal(0, 0.003))
    return f"{tin:.2f},{tin + wet:.2f},{tin + solids:.2f}"


def pressure_plate(clays, random):
    yield "Specimen,Branch,Air pressure (kPa),Container (g),Container + wet soil (g),Container + dry soil (g)"
    for clay in clays:
        for psi in PLATE_STEPS:
            yield f"{clay.name},drying,{psi},{_in_a_tin(clay.w(psi), random)}"


def filter_paper(clays, random):
    """The paper's suction is off by 12%."""
    yield "Specimen,Branch,Filter paper,Method,Tin (g),Tin + wet paper (g),Tin + dry paper (g),Soil w (%)"
    for clay in clays:
        for psi in (300, 1000, 2500, 6000, 15_000):
            percent = (5.327 - np.log10(psi) - random.normal(0, 0.05)) / 0.0779
            tin, paper = random.uniform(29, 31), random.uniform(0.19, 0.22)
            masses = f"{tin:.4f},{tin + paper * (1 + percent / 100):.4f},{tin + paper:.4f}"
            yield f"{clay.name},drying,Whatman 42,contact,{masses},{100 * clay.w(psi) + random.normal(0, 0.3):.1f}"


def salt_solutions(clays, random):
    """The humidity is off its nominal value by 0.2%."""
    yield "Specimen,Branch,Salt,RH (%),Temperature (°C),Container (g),Container + wet soil (g),Container + dry soil (g)"
    for clay in clays:
        for salt, humidity in SALTS.items():
            psi = -KELVIN * np.log((humidity + random.normal(0, 0.2)) / 100)
            yield f"{clay.name},drying,{salt},{humidity},25,{_in_a_tin(clay.w(psi), random)}"


def _drying(clay, solids):
    """The mass and the volume at each of 16 weighings."""
    w = np.linspace(clay.w_s, 0, 16)
    return zip(solids * (1 + w), solids / clay.gs * (1 + clay.e(w)), strict=True)


def caliper(clays, random):
    """One disc dries in its ring. Each reading of the caliper is off by 0.05 mm."""
    yield "Specimen,Branch,Ring (g),Ring + wet soil (g),Ring + dry soil (g),D1 (mm),D2 (mm),H1 (mm),H2 (mm)"
    for clay in clays:
        ring, solids = round(random.uniform(12, 13), 2), round(random.uniform(40, 46), 2)
        for mass, volume in _drying(clay, solids):
            diameter = (4000 * volume / np.pi / 0.4) ** (1 / 3)
            lengths = ",".join(f"{diameter * share + random.normal(0, 0.05):.2f}" for share in (1, 1, 0.4, 0.4))
            yield f"{clay.name},drying,{ring:.2f},{ring + mass:.2f},{ring + solids:.2f},{lengths}"


def wax(clays, random):
    """Each clod's volume is off by 0.4%."""
    yield (
        "Specimen,Branch,Wet mass (g),Waxed mass in air (g),Waxed mass in water (g),Wax density (g/cm3),Dry mass (g)"
    )
    for clay in clays:
        for mass_per_gram, volume_per_gram in _drying(clay, 1.0):
            solids, coat = random.uniform(35, 50), random.uniform(3, 4)
            mass, volume = solids * mass_per_gram, solids * volume_per_gram * random.normal(1, 0.004)
            submerged = mass + coat - volume - coat / 0.9
            yield f"{clay.name},drying,{mass:.2f},{mass + coat:.2f},{submerged:.2f},0.9,{solids:.2f}"


def index_tests(clays):
    yield "Specimen,Gs"
    for clay in clays:
        yield f"{clay.name},{clay.gs}"


def write_sheets(folder, clays, seed, shrinkage=caliper):
    random = np.random.default_rng(seed)
    folder.mkdir(exist_ok=True)
    sheets = {
        sheet.__name__: sheet(clays, random) for sheet in (pressure_plate, filter_paper, salt_solutions, shrinkage)
    }
    for name, lines in (sheets | {"index_tests": index_tests(clays)}).items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
