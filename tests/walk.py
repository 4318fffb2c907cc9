"""A user who acts at random on a small site, and keeps their own record of the data and choices that stand."""

import contextlib
import random
import shutil
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from claybase import ClaybaseError
from support import write

THETA = "volumetric_water_content"
SAMPLES = ["BH1", "BH2", "BH3", "BH4", "BH5"]
FIXES = {"van_genuchten.n": (1.3, 1.5), "van_genuchten.alpha": (0.05, 0.08), "mualem_van_genuchten.l": (0.5, 1.0)}


def limits(draw):
    liquid = draw.randint(38, 80)
    plastic = draw.choice([draw.randint(18, 30)] * 4 + ["NP"])
    study = draw.choice(["east", "east", "west"])
    return [(study, liquid, plastic, draw.choice(["", "", 15]), draw.choice(["", 20, 35]))]


def state(draw):
    return [(draw.choice([*[round(draw.uniform(0.75, 1.1), 2)] * 2, ""]), draw.randint(24, 28))]


def compression_index(draw):
    """Now and then one that another sample has too, or one with a slipped decimal point."""
    usual = round(draw.uniform(0.15, 0.4), 3)
    return [(draw.choice([usual, usual, usual, 0.25, 9]),)]


def swelling_index(draw):
    return [(round(draw.uniform(0.02, 0.06), 3),)]


def oedometer(draw):
    """A short or a full test, which is then unloaded."""
    start, slope = draw.uniform(0.75, 1.1), draw.uniform(0.15, 0.3)
    loads = [10, 25, 50, 100, 200, 400, 800][: draw.choice([5, 7, 7])]
    rows = [(load, round(start - slope / 2 * np.log10(1 + (load / 70) ** 2), 3)) for load in loads]
    top, lowest = rows[-1]
    return rows + [(load, round(lowest + slope / 6 * np.log10(top / load), 3)) for load in (60, 15)]


def drying(suctions, wettest):
    def rows(draw):
        alpha, n = draw.uniform(0.03, 0.1), draw.uniform(1.25, 1.4)
        return [("drying", psi, round(wettest * (1 + (alpha * psi) ** n) ** (1 / n - 1), 3)) for psi in suctions]

    return rows


def conductivity(draw):
    saturated = draw.uniform(1e-7, 1e-6)
    return [("drying", psi, float(f"{saturated / (1 + (psi / 8) ** 2):.3g}")) for psi in (1, 3, 10, 30, 80)]


def shrinkage(draw):
    least = draw.uniform(0.4, 0.55)
    moisture = (0.45, 0.36, 0.28, 0.2, 0.14, 0.08, 0.02)
    return [("drying", w, round(least * (1 + (2.7 * w / least) ** 6) ** (1 / 6), 3)) for w in moisture]


def solids(draw):
    return [(draw.choice([2.65, 2.7, 2.72]), draw.choice(["", 12, 25]))]


def log(draw):
    return [(draw.choice(["Stiff TILL", "Soft CLAY"]), draw.choice([1.5, 3, 6]))]


# By file: its columns, and what makes one sample's rows. A curve's last two columns are its x and y.
TABLES = {
    "limits": ("study,liquid_limit [%],plastic_limit [%],shrinkage_limit [%],clay [%]", limits),
    "state": ("initial_void_ratio,initial_water_content [%]", state),
    "cc": ("compression_index", compression_index),
    "cs": ("swelling_index", swelling_index),
    "oedometer": ("net_stress [kPa],void_ratio", oedometer),
    "plate": (f"path,suction [kPa],{THETA} [-]", drying((0, 1, 3, 10, 33, 100, 300), 0.44)),
    "dew": (f"path,suction [kPa],{THETA} [-]", drying((1500, 5000, 20000), 0.44)),
    "tins": ("path,suction [kPa],gravimetric_water_content [-]", drying((50, 500), 0.3)),
    "saturation": ("path,suction [kPa],saturation [-]", drying((20, 200), 1)),
    "conductivity": ("path,suction [kPa],conductivity [m/s]", conductivity),
    "shrinkage": ("path,gravimetric_water_content [-],void_ratio", shrinkage),
    "log": ("soil_description,depth [m]", log),
    "tube": ("net_stress [kPa],void_ratio", oedometer),  # its samples are called BH1b and so on
    "solids": ("specific_gravity,cation_exchange_capacity [cmol/kg]", solids),
}
EDITS = {"clay": (10, 30, None), "compression_index": (0.22, 0.31, None), "stratum": ("Fill",), "depth": (2, 5)}
RULES = [
    ({"description": "*till*"}, {"stratum": "Till"}),
    ({"stratum": "Till", "source": "north"}, {"specific_gravity": 2.68}),
    ({"depth": "2:"}, {"attribute.Zone": "deep"}),
]
OWN_CORRELATION = 'name = "own"\ntarget = "derived.compression_index"\npredictors = "liquid_limit"\nform = "linear"'


@dataclass
class File:
    source: str
    table: str
    rows: dict[str, list[tuple]] = field(default_factory=dict)
    """By sample. One that a later version leaves out is kept."""
    issue: int = 0
    """Issues take two names in turn."""

    @property
    def key(self):
        return f"{self.source}-{self.table}"

    @property
    def name(self):
        return f"{self.key}.{self.issue % 2}.csv"

    def written(self, folder, rows):
        lines = [(sample, *row) for sample, own in rows.items() for row in own]
        return write(Path(folder, self.name), f"sample,{TABLES[self.table][0]}", lines)


class User:
    def __init__(self, db, seed):
        self.db, self.draw, self.log = db, random.Random(seed), []
        self.files = {}
        self.retracted = []
        """Each as the keywords of `retract`, and the points that it takes, as (file, sample, x, y)."""
        self.fixes, self.pools = {}, set()
        self.edits, self.rules, self.merges, self.accepted = {}, [], set(), set()
        self.folder = Path("lab")

    def _ingest(self, file, samples, **options):
        self.log.append(f"ingest {file.name} {samples} {options}")
        self.files[file.key] = file
        path = file.written(self.folder, {sample: file.rows[sample] for sample in samples})
        self.db.ingest(path, source=file.source, **options)

    def _one(self, query):
        rows = self.db.sql(query).to_dict("records")
        return self.draw.choice(rows) if rows else None

    def _is_retracted(self, **target):
        return any(target == other for other, _ in self.retracted)

    def add(self):
        """A new file, or a new version with a sample corrected or added, and perhaps another left out."""
        new = File(self.draw.choice(["north", "north", "south"]), self.draw.choice(list(TABLES)))
        self.correct(self.files.get(new.key, new))

    def correct(self, file):
        if self._is_retracted(file=file.key):
            return
        changed = [name + "b" * (file.table == "tube") for name in self.draw.sample(SAMPLES, 1 if file.rows else 3)]
        for sample in changed:
            if not any(point[:2] == (file.key, sample.rstrip("b")) for _, points in self.retracted for point in points):
                file.rows[sample] = TABLES[file.table][1](self.draw)
        self._ingest(file, [sample for sample in file.rows if sample in changed or self.draw.random() < 0.85])

    def _as_named_now(self, target):
        return {"file": self.folder / self.files[target["file"]].name} if "file" in target else target

    def _retract(self, taken=(), **target):
        if not self._is_retracted(**target):
            self.log.append(f"retract {target}")
            self.db.retract(reason="a trial", **self._as_named_now(target))
            self.retracted.append((target, set(taken)))

    def retract_file(self):
        self._retract(file=self.draw.choice(list(self.files)))

    def retract_sample(self):
        sample = self._one("SELECT source, sample FROM samples JOIN sources USING (source) WHERE NOT library")
        if sample:
            self._retract(**sample)

    def _retract_points(self, whole_curve):
        own = "points JOIN sources USING (source) WHERE NOT library"
        point = self._one(f"SELECT curve_id, position FROM {own}")
        if point is None:
            return
        taken = self.db.sql("SELECT file, sample, x, y, position FROM points WHERE curve_id = :curve_id", point)
        target = {"curve": point["curve_id"]}
        if not whole_curve:
            taken = taken[taken["position"] == point["position"]]
            target["points"] = [point["position"]]
        points = [(row.file.partition(".")[0], row.sample.rstrip("b"), row.x, row.y) for row in taken.itertuples()]
        self._retract(points, **target)

    def retract_curve(self):
        self._retract_points(whole_curve=True)

    def retract_point(self):
        self._retract_points(whole_curve=False)

    def undo(self):
        if self.retracted:
            target, _ = self.retracted.pop(self.draw.randrange(len(self.retracted)))
            self.log.append(f"undo {target}")
            self.db.retract(undo=True, **self._as_named_now(target))

    def fix(self):
        """Or free again what is fixed."""
        parameter = self.draw.choice(list(FIXES))
        fit = self._one(f"SELECT source, sample FROM fit_{parameter.partition('.')[0]} WHERE origin = 'fitted'")
        if fit is None:
            return
        key = (fit["source"], fit["sample"], parameter)
        value = None if key in self.fixes else self.draw.choice(FIXES[parameter])
        self.log.append(f"fix {key} {value}")
        self.db.fix(fit["sample"], parameter, value, undo=value is None, source=fit["source"])
        if value is None:
            del self.fixes[key]
        else:
            self.fixes[key] = value

    def pool(self):
        """Or part again what is pooled."""
        sample = self._one(
            f"""SELECT source, sample FROM curves WHERE y_name = '{THETA}'
            GROUP BY 1, 2 HAVING count(*) > 1 OR label = 'pooled'"""
        )
        if sample:
            key = (sample["source"], sample["sample"])
            self.log.append(f"pool {key}")
            self.db.pool(**sample, kind="retention", undo=key in self.pools)
            self.pools ^= {key}

    def _toggle(self, command, standing, key, *arguments, **options):
        """Make a choice, or undo it if it stands."""
        self.log.append(f"{'undo ' * (key in standing)}{command} {key}")
        getattr(self.db, command)(*arguments, reason="a trial", undo=key in standing, **options)
        standing ^= {key}

    def edit(self):
        sample = self._one("SELECT source, sample FROM samples WHERE sample GLOB 'BH?' AND source = 'north'")
        name = self.draw.choice(list(EDITS))
        key, value = (sample["source"], sample["sample"], name), self.draw.choice(EDITS[name])
        self.log.append(f"edit {key} {value}")
        self.edits[key] = {"clear": name} if value is None else {"values": {name: value}}
        self.db.edit(**sample, **self.edits[key], reason="a trial")

    def rule(self):
        """Or undo one. A selection of nothing is refused."""
        selection, values = rule = self.draw.choice(RULES)
        self.log.append(f"rule {rule}")
        if rule in self.rules:
            self.db.edit(**selection, undo=True)
            self.rules.remove(rule)
            return
        with contextlib.suppress(ClaybaseError):
            self.db.edit(**selection, values=values, reason="a trial")
            self.rules.append(rule)

    def merge(self):
        pair = self._one(
            """SELECT source, a.sample FROM samples AS a JOIN samples AS b USING (source)
            WHERE b.sample = a.sample || 'b' UNION SELECT source, sample FROM merges"""
        )
        if pair:
            source, keep = key = tuple(pair.values())
            self._toggle("merge", self.merges, key, keep, f"{keep}b", source=source)

    def accept(self):
        found = self._one(
            """SELECT source, sample FROM doubts JOIN reported USING (source, sample, name)
            WHERE flag = 'far_from_library' AND value = 9 UNION SELECT source, sample FROM acceptances"""
        )
        if found:
            self._toggle("accept", self.accepted, tuple(found.values()), **found, check="far_from_library")

    def reissue(self):
        """Under its other name, and perhaps without one of its samples."""
        file = self.draw.choice(list(self.files.values()))
        if self._is_retracted(file=file.key):
            return
        old = self.folder / file.name
        file.issue += 1
        if len(file.rows) > 1 and self.draw.random() < 0.5:
            del file.rows[self.draw.choice(list(file.rows))]
        self._ingest(file, list(file.rows), replaces=old)
        old.unlink()

    def copy_folder(self):
        """The copy is run beside the old folder, and again once that is deleted."""
        old, self.folder = self.folder, Path(f"{self.folder}+")
        self.log.append(f"copy to {self.folder}")
        shutil.copytree(old, self.folder)
        self.db.ingest(self.folder)
        shutil.rmtree(old)
        self.db.ingest(self.folder)

    def undo_everything(self):
        while self.retracted:
            self.undo()
        for source, sample in self.merges:
            self.db.merge(sample, f"{sample}b", source=source, undo=True)
        for source, sample, name in self.edits:
            self.db.edit(sample, clear=name, source=source, undo=True)
        for selection, _ in self.rules:
            self.db.edit(**selection, undo=True)
        for source, sample in self.accepted:
            self.db.accept(sample, source=source, undo=True)
        for source, sample in self.pools:
            self.db.pool(sample, source=source, undo=True)
        for source, sample, parameter in self.fixes:
            self.db.fix(sample, parameter, source=source, undo=True)
        for choices in (self.merges, self.edits, self.rules, self.accepted, self.pools, self.fixes):
            choices.clear()

    def stage(self):
        """A command that brings some of the results up to date."""
        command = self.draw.choice(["refit", "correlate", "reread", "report"])
        self.log.append(command)
        getattr(self.db, command)()

    def start(self):
        for table in TABLES:
            self.correct(File("north", table))
        self.correct(File("south", "limits"))
        self.db.correlate(write("own.toml", OWN_CORRELATION, []))

    def act(self):
        """Do each kind of thing once or more, in a random order."""
        retractions = [self.retract_file, self.retract_sample, self.retract_curve, self.retract_point, self.undo]
        choices = [self.fix, self.pool, self.edit, self.edit, self.rule, self.rule, self.merge, self.accept]
        actions = [*[self.add] * 3, self.reissue, self.reissue, self.copy_folder, *retractions, *choices, self.stage]
        for action in self.draw.sample(actions, len(actions)):
            action()

    def give_what_stands(self, fresh, folder):
        """To a database that has had none of it: files that never held what is retracted, and the other choices."""
        withdrawn = set().union(*(points for _, points in self.retracted))
        paths = {}
        for file in self.files.values():
            rows = {}
            for sample, own in file.rows.items():
                left = [row for row in own if (file.key, sample.rstrip("b"), *row[-2:]) not in withdrawn]
                keeper = sample.rstrip("b") if (file.source, sample.rstrip("b")) in self.merges else sample
                if left and not self._is_retracted(source=file.source, sample=keeper):
                    rows[sample] = left
            if rows and not self._is_retracted(file=file.key):
                paths.setdefault(file.source, []).append(file.written(folder, rows))
        for source, own in paths.items():
            fresh.ingest(own, source=source)
        # A choice is refused where what it acted on has gone since.
        for source, sample in self.merges:
            with contextlib.suppress(ClaybaseError):
                fresh.merge(sample, f"{sample}b", source=source, reason="a trial")
        for (source, sample, _), change in self.edits.items():
            with contextlib.suppress(ClaybaseError):
                fresh.edit(sample, **change, source=source, reason="a trial")
        for selection, values in sorted(self.rules, key=RULES.index):
            with contextlib.suppress(ClaybaseError):
                fresh.edit(**selection, values=values, reason="a trial")
        for source, sample in self.accepted:
            with contextlib.suppress(ClaybaseError):
                fresh.accept(sample, "far_from_library", source=source, reason="a trial")
        for source, sample in self.pools:
            with contextlib.suppress(ClaybaseError):
                fresh.pool(sample, source=source, kind="retention")
        for (source, sample, parameter), value in self.fixes.items():
            with contextlib.suppress(ClaybaseError):
                fresh.fix(sample, parameter, value, source=source)
        fresh.correlate("own.toml")
