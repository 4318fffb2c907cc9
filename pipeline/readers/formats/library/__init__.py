"""The open datasets that need a reader of their own. Each is recognised from its content."""

from claybase.pipeline.readers.formats.library import compression_index, finland, hohenbrink, neon, tang, unsoda
from claybase.schema.dataset import Dataset

SOURCES = {module.SOURCE.name: module.SOURCE for module in (unsoda, hohenbrink, neon, tang, compression_index, finland)}

_LONGEST_HEADER = 4000


def recognise(data: bytes) -> Dataset | None:
    """Read the file if it belongs to an open dataset."""
    if unsoda.is_json(data):
        return unsoda.read_unsoda(data)
    if compression_index.is_compilation(data):
        return compression_index.read_compilation(data)
    if finland.is_finnish_table(data):
        return finland.read_tests(data)
    header = _first_line(data)
    for start, read in hohenbrink.READERS.items():
        if header.startswith(start):
            return read(data)
    if header.startswith(hohenbrink.AUTHORS_FITS):
        raise hohenbrink.not_measurements()
    if neon.is_clod_table(header):
        return neon.read_clods(data)
    if neon.is_horizon_table(header):
        return neon.read_horizons(data)
    if tang.is_strength_table(header):
        return tang.read_stages(data)
    return None


def _first_line(data: bytes) -> str:
    """Without quotes, and ended by a line feed."""
    line = data[:_LONGEST_HEADER].partition(b"\n")[0]
    return line.decode("utf-8-sig", errors="replace").replace('"', "").strip() + "\n"
