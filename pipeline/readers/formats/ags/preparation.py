"""How each specimen was prepared, and whether that holds for its whole sample."""

from claybase.pipeline.conditions import is_natural
from claybase.pipeline.readers.formats.ags.investigation import GENERAL_GROUP, Investigation, Record
from claybase.pipeline.readers.formats.ags.syntax import Row
from claybase.pipeline.readers.vocabulary.words import preparation_of
from claybase.schema.flags.readings import SPECIMEN_FLAGS

_GROUPS = ("CONG", "ESCG", "SUCT", "LSWL")


def stated_preparation(file: Investigation, row: Row) -> str | None:
    """By the row's condition. A group whose dictionary has no such heading may say it in a remark."""
    remarks = f"{row.own('PREP')} {row.own('REM')}" if row.group.name == "LSWL" else ""
    texts = (row.own("COND"), file.in_words(row, row.heading("COND")), row["SPEC_PREP"], remarks)
    return next(filter(None, map(preparation_of, filter(None, texts))), None)


class Preparations:
    """A sample is remoulded or compacted only if all of its specimens are. Otherwise it is the natural ground."""

    def __init__(self, file: Investigation) -> None:
        self.file = file
        self._rows = file.by_sample(file.rows(*_GROUPS))
        self._of_sample: dict[str | None, str | None] = {}
        for sample, rows in self._rows.items():
            stated = {stated_preparation(file, row) for row in rows}
            if len(stated) == 1:
                self._of_sample[sample] = stated.pop()
            elif "undisturbed" in stated:
                self._of_sample[sample] = "undisturbed"

    def records(self) -> list[Record]:
        return [
            self.file.record(self._rows[sample][0]) | {"preparation": preparation, "specimen": 1.0}
            for sample, preparation in self._of_sample.items()
            if preparation
        ]

    def _specimen_of(self, increment: Row) -> Row:
        names = self.file.names
        general = GENERAL_GROUP[increment.group.name]
        rows = [row for row in self._rows.get(names.sample(increment), []) if row.group.name == general]
        rows = [row for row in rows if names.specimen(row) == names.specimen(increment)] or rows
        return rows[0] if len({stated_preparation(self.file, row) for row in rows}) == 1 else increment

    def of(self, row: Row) -> Record:
        """The part of a record that says how the row's specimen was prepared."""
        if row.group.name in GENERAL_GROUP:
            row = self._specimen_of(row)
        preparation = stated_preparation(self.file, row) if row.group.name in _GROUPS else None
        if preparation is None:
            return {}
        if is_natural(preparation):
            return {"specimen_preparation": preparation}
        return {
            "specimen_preparation": preparation,
            "curve_flags": SPECIMEN_FLAGS[preparation],
            "unlike_its_sample": float(preparation != self._of_sample.get(self.file.names.sample(row))),
        }
