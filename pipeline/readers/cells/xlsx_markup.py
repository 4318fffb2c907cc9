"""What the XML of an xlsx workbook says beyond its values: its size, number formats, errors and formulas."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from claybase.pipeline.readers.cells.grid import UNCALCULATED, check_shape

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\b[^<>]*?\sr=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>""")
_CELL = re.compile(
    rb"<(?:\w+:)?c(\s[^<>]*)(?<!/)>(\s*<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?)?(?:\s*<(?:\w+:)?v>([^<]*))?"
)
_ATTRIBUTE = re.compile(rb"""\s([rst])=["'](\w+)""")
_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[\s>]| t=["']e["']""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(\s[^<>]*?\bhidden=["'](?:1|true)["'][^<>]*)>""")
_BUILT_IN = {"9": "0%", "10": "0.00%"}


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**i for i, code in enumerate(reversed(letters)))


def _part(archive: ZipFile, name: str) -> ElementTree.Element:
    return ElementTree.fromstring(archive.read(name) if name in archive.namelist() else b"<none/>")


def _telling_formats(styles: ElementTree.Element) -> dict[bytes, str]:
    """By style number, the formats that add meaning: a percent sign, or leading zeros."""
    own = {f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = ((_BUILT_IN | own).get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    shown = (re.sub(r'"[^"]*"|[\\_*].', "", code) for code in codes)
    return {b"%d" % i: code for i, code in enumerate(shown) if "%" in code or re.fullmatch("00+", code)}


def _struck_styles(styles: ElementTree.Element) -> set[bytes]:
    """The numbers of the styles whose font is struck through."""
    strikes = (font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font"))
    fonts = {
        str(i) for i, strike in enumerate(strikes) if strike is not None and strike.get("val") not in ("0", "false")
    }
    return {b"%d" % i for i, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts}


def _as_shown(value: float, code: str) -> Any:
    """0.41 as 41%, and sample 7 as 007."""
    if "%" in code:
        return f"{value * 100:.14e}%"
    return f"{value:0{len(code)}.0f}" if value % 1 == 0 else value


class Xlsx:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = _part(archive, "xl/workbook.xml")
        targets = {link.get("Id"): link.get("Target", "") for link in _part(archive, "xl/_rels/workbook.xml.rels")}
        self._paths = {
            sheet.get("name"): str(PurePosixPath("/xl", targets[link])).lstrip("/")
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id")
        }
        styles = _part(archive, "xl/styles.xml")
        self._formats, self._struck = _telling_formats(styles), _struck_styles(styles)
        # Some programs save every formula with the value 0, and ask the spreadsheet to calculate on opening.
        self._stale = any(rule.get("fullCalcOnLoad") in ("1", "true") for rule in book.iterfind("{*}calcPr"))

    def shape(self, sheet: str) -> tuple[int, int]:
        """The rows and columns that a sheet's filled cells span; 0 where cells do not state their places."""
        letters, rows = set(), 0
        for cell in _FILLED_CELL.finditer(self._archive.read(self._paths[sheet])):
            if cell[1] not in letters or int(cell[2]) > rows:
                letters.add(cell[1])
                rows = max(rows, int(cell[2]))
        columns = max(map(_column_number, letters), default=0)
        check_shape(rows, columns)
        return rows, columns

    def unseen_rows(self, sheet: str) -> frozenset[int]:
        """The rows that are hidden, or have a cell that is struck through."""
        xml = self._archive.read(self._paths[sheet])
        tags = [row[1] for row in _HIDDEN_ROW.finditer(xml)] if b"hidden=" in xml else []
        if self._struck:
            tags += [c[1] for c in _CELL.finditer(xml) if dict(_ATTRIBUTE.findall(c[1])).get(b"s") in self._struck]
        places = (re.search(rb"\d+$", dict(_ATTRIBUTE.findall(tag)).get(b"r", b"")) for tag in tags)
        return frozenset(int(place[0]) for place in places if place)

    def _cells(self, sheet: str) -> Iterator[tuple[int, int, dict[bytes, bytes], bool, bytes | None]]:
        """Row, column, attributes, whether it has a formula, and saved value, of the cells that may need mending."""
        xml = self._archive.read(self._paths[sheet])
        if not (self._formats or _FORMULA_OR_ERROR.search(xml)):
            return
        for cell in _CELL.finditer(xml):
            attributes = dict(_ATTRIBUTE.findall(cell[1]))
            has_formula, saved = bool(cell[2]), cell[3]
            if not (has_formula or attributes.get(b"s") in self._formats or attributes.get(b"t") == b"e"):
                continue
            place = re.fullmatch(rb"([A-Z]+)([1-9]\d*)", attributes.get(b"r", b""))
            if place:
                yield int(place[2]) - 1, _column_number(place[1]) - 1, attributes, has_formula, saved

    def mend(self, sheet: str, rows: list[list[Any]]) -> None:
        """Give the cells of a sheet as a spreadsheet shows them. `rows` must span its `shape`."""
        zeros, calculated = [], False
        for row, column, attributes, formula, saved in self._cells(sheet):
            value, kind = rows[row][column], attributes.get(b"t")
            number_format = self._formats.get(attributes.get(b"s", b""))
            if kind == b"e":
                rows[row][column] = (saved or b"#VALUE!").decode()
            elif formula and not saved and kind != b"str":
                rows[row][column] = UNCALCULATED
            elif type(value) in (float, int) and number_format:
                rows[row][column] = _as_shown(value, number_format)
            if formula and saved == b"0":
                zeros.append((row, column))
            calculated |= formula and saved not in (None, b"", b"0")
        if self._stale and not calculated:
            for row, column in zeros:
                rows[row][column] = UNCALCULATED
