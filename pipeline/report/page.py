"""The report as one HTML file, with its data and its scripts inside."""

import base64
import hashlib
import json
import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from claybase.pipeline.report.blocks import Block
from claybase.pipeline.report.markup import asset, embedded, for_report, template

_SCRIPTS = ("axes.js", "svg.js", "charts.js", "filters.js", "list.js", "page.js")
_PACKET = re.compile(rb'<script type="text/plain" id="packet-([\w-]+)" data-stamp="(\w+)">')
_ORIGIN = re.compile(rb'<meta name="claybase-run" content="(\d+) (\w+)">')


def stamp_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@dataclass
class Packet:
    """Some finished pages, compressed. The browser unpacks one when a page of it is opened.

    `stamp` changes with what the pages were made from, so that the next report can tell whether to keep them.
    """

    name: str
    stamp: str
    text: str

    @classmethod
    def of(cls, name: str, stamp: str, pages: Mapping[str, list[Block]]) -> "Packet":
        content = json.dumps({key: for_report(blocks) for key, blocks in pages.items()}, ensure_ascii=False)
        return cls(name, stamp, base64.b64encode(zlib.compress(content.encode())).decode())


@dataclass
class Report:
    """`views` are the pages that are not in packets, by name. `samples` has the columns that list.js shows.

    `run_id` and `stamp` say which state of which database it shows. `strata` is the target of that link, if any.
    """

    title: str
    subtitle: str
    run_id: int
    stamp: str
    alarms: int
    views: dict[str, list[Block]]
    samples: pd.DataFrame
    packets: list[Packet]
    strata: str = ""


@dataclass
class Earlier:
    """What can be kept of an earlier report."""

    run_id: int = 0
    stamp: str = ""
    packets: dict[str, Packet] = field(default_factory=dict)

    def kept(self, name: str, stamp: str) -> Packet | None:
        packet = self.packets.get(name)
        return packet if packet and packet.stamp == stamp else None


def read_earlier(html: bytes) -> Earlier:
    """Nothing is kept of a file that is no report, or that was cut short."""
    origin = _ORIGIN.search(html, endpos=2000)
    if origin is None or not html.endswith(b"</html>"):
        return Earlier()
    earlier = Earlier(int(origin[1]), origin[2].decode())
    start = _PACKET.search(html)
    while start:
        name, end = start[1].decode(), html.index(b"<", start.end())
        earlier.packets[name] = Packet(name, start[2].decode(), html[start.end() : end].decode("ascii"))
        start = _PACKET.search(html, end)
    return earlier


def render(report: Report) -> Iterator[str]:
    """The file in pieces, which are quicker to write than to join."""
    samples = report.samples.astype(object).where(report.samples.notna(), None)
    return template("page.html").generate(
        report=report,
        views={name: for_report(blocks) for name, blocks in report.views.items()},
        index=embedded({"samples": {name: values.tolist() for name, values in samples.items()}}),
        css=asset("blocks.css") + asset("page.css"),
        js="".join(map(asset, _SCRIPTS)),
    )
