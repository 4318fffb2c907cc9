"""From bytes to a grid: the encoding, the line ends and the delimiter of a text file."""

import codecs
import csv
import re
from collections import Counter

from ...schema.errors import ClaybaseError
from .grid import Grid, check_shape
from .numbers import is_number

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1252",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
]
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u202a-\u202e\u2060\x1a]")
_WORD = re.compile(r'"[^"]*"|\S+(?:\s+[\[(][^\])]*[\])])*')


def _guess_encoding(data: bytes, notices: list[str]) -> str:
    head = data[:4000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
        return "utf-8"
    except UnicodeDecodeError:
        pass
    encoding = "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
    # Western text has an accent here and there. Whole words of high bytes are another script.
    if re.search(rb"[\x80-\xff]{4}", data):
        from charset_normalizer import from_bytes

        match = from_bytes(data, cp_isolation=_CODE_PAGES).best()
        encoding = match.encoding if match else encoding
    notices.append(f"Not UTF-8: read as {encoding}. If names look wrong, give --encoding.")
    return encoding


def decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """The text of a file, with every line ending as a newline."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _guess_encoding(data, notices)
    try:
        text = data.decode(encoding).rstrip("\0")
    except UnicodeError as error:
        raise ClaybaseError(f"The file is not valid {encoding} ({error}). Give --encoding, or save it again.") from None
    if "\0" in text or len(re.findall("[\x01-\x08\x0e-\x19]", text[:4000])) > 20:
        raise ClaybaseError("This is not text, a workbook or another format that claybase reads.")
    return _INVISIBLE.sub("", re.sub("\r+\n|\r", "\n", text))


def _numeric_share(lines: list[str], delimiter: str) -> float:
    """Of the cells that hold a digit, the share that are numbers."""
    rows = (line.split() if delimiter == " " else re.findall(f'"[^"]*"|[^{delimiter}]+', line) for line in lines)
    cells = [cell.strip(' "') for row in rows for cell in row if re.search(r"\d", cell)]
    return sum(map(is_number, cells)) / max(len(cells), 1)


def _delimiter(lines: list[str]) -> str:
    sample = [line[:20_000] for line in lines[:400] if re.search(r"\d", line)]
    sample = [line for line in sample if not line.startswith("#")] or sample
    for delimiter in "\t;|":
        using = [line for line in sample if delimiter in line.strip(" ")]
        if (
            using
            and _numeric_share(sample, delimiter) >= 0.6 * _numeric_share(sample, ",")
            and _numeric_share(using, delimiter)
        ):
            rest = [line for line in sample if delimiter not in line and _numeric_share([line], ",") > 0.5]
            if len(using) >= len(rest):
                return delimiter
    commas = [line for line in sample if "," in line]
    if commas and len(commas) >= len(sample) / 4 and _numeric_share(commas, ",") >= _numeric_share(commas, " "):
        return ","
    return " " if _numeric_share(sample, " ") > _numeric_share(sample, ",") else ","


def _split_on_spaces(lines: list[str]) -> list[list[str]]:
    """Columns lined up with wide gaps may hold single spaces; a unit in brackets stays with its word."""
    wide = [re.split(r"\s{2,}|\t", re.sub(r"^#\s*", "#", line.strip())) for line in lines]
    words = [[word.strip('"') for word in _WORD.findall(re.sub(r"^\s*#\s*", "#", line))] for line in lines]
    numeric = [i for i, row in enumerate(words[:400]) if row and is_number(row[-1])]
    if not numeric:
        return words
    gapped = all(len(wide[i]) > 1 and is_number(wide[i][-1]) for i in numeric if not words[i][0].startswith("#"))
    width = Counter(len((wide if gapped else words)[i]) for i in numeric).most_common(1)[0][0]
    return [cells if len(cells) == width else split for cells, split in zip(wide, words, strict=True)]


def split(text: str) -> Grid:
    check_shape(text.count("\n"), 1)
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)
    delimiter = declared[1] if declared and declared[1] not in '"\\' else _delimiter(lines)
    check_shape(len(lines), 1 + max(line.count(delimiter) for line in lines) * (delimiter != " "))
    rows, numbers = [], []
    if delimiter == " ":
        for number, row in enumerate(_split_on_spaces(lines), start=1):
            if any(row):
                rows.append(row)
                numbers.append(number)
    else:
        # Padding after a closing quote is harmless, but the strict parser, which finds unclosed ones, refuses it.
        source = (
            re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE).split("\n")
            if '" ' in text
            else lines
        )
        source = [line.replace('"', "'") if line.startswith("# ") else line for line in source]
        reader = csv.reader((line + "\n" for line in source), delimiter=delimiter, skipinitialspace=True, strict=True)
        number = 1
        try:
            for row in reader:
                if any(cells := [cell.strip() for cell in row]):
                    rows.append(cells)
                    numbers.append(number)
                number = reader.line_num + 1
        except csv.Error as error:
            raise ClaybaseError(f"Row {number}: a quotation mark is stray or never closed ({error}).") from None
    return Grid("", rows, numbers, delimiter, lambda number: lines[number - 1])
