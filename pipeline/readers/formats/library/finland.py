"""Löfman and Korkiala-Tanttu's oedometer tests on soft Finnish clays, with a row for each test."""

import io
from hashlib import sha256

import pandas as pd

from claybase.pipeline.readers.formats.library.sheet import Sheet
from claybase.schema.dataset import Dataset, Source

SOURCE = Source(
    "finland",
    "Löfman and Korkiala-Tanttu (2022), Georisk 16(2), 330–346",
    "This copy states no licence. The authors' larger database is said to be CC BY 4.0",
    library=True,
)
SHA256 = "6e26e7c0d5c0e541b845f2c5a8213aba362788f7a44386436bdb5d7bcacce1b9"
_GRAVITY = 9.81
_RESULTS = {"Cc": "compression_index", "Cs": "swelling_index", "Preconsolidation_stress": "preconsolidation_stress"}


def is_finnish_table(data: bytes) -> bool:
    return data.startswith(b"PK") and sha256(data).hexdigest() == SHA256


def read_tests(data: bytes) -> Dataset:
    """A sample is named after its site and the test's number. Specimens that were cut sideways give no results."""
    cells = pd.read_excel(io.BytesIO(data), sheet_name="data", engine="calamine")
    sheet = Sheet(cells.rename(columns=str.strip), name="data")
    site = sheet.text("Site", "study").str.strip()
    sample = site + " " + sheet.text("No.", "sample").astype(str)
    test = sheet.text("Testb", "the method of its results")
    upright = ~test.str.contains("HORIZONTAL")
    results = {name: sheet.numbers(header, name)[upright] for header, name in _RESULTS.items()}
    parts = [
        sheet.records(
            sample,
            study=site,
            depth=sheet.numbers("Depth, average (m)", "depth").round(3),
            soil_description=sheet.text("Sample descriptiona", "soil_description"),
            initial_void_ratio=sheet.numbers("e0", "initial_void_ratio"),
            initial_water_content=(sheet.numbers("wn", "initial_water_content") / 100).round(6),
            bulk_density=(sheet.numbers("unit_weight", "bulk_density") / _GRAVITY).round(3),
            clay=sheet.numbers("clay fraction", "clay"),
            saturated_conductivity=1e-9 * sheet.numbers("k1_direct", "saturated_conductivity")[upright],
        ),
        sheet.records(
            sample,
            liquid_limit=sheet.numbers("wL", "liquid_limit"),
            plastic_limit=sheet.numbers("wP", "plastic_limit"),
        ),
        sheet.records(sample, reported_method=test, **results),
    ]
    dataset = sheet.assemble(parts, "Finnish oedometer tests", SOURCE)
    dataset.notices.append(f"The results of {(~upright).sum()} specimens that were cut sideways are not stored.")
    return dataset
