"""Hamdaoui et al.'s compilation of compression indices, with a row for each sample of 13 studies."""

import io
from hashlib import sha256

import pandas as pd

from claybase.pipeline.checks.values import ON_THE_COMPILATION, doubts_in
from claybase.pipeline.readers.formats.library.sheet import Sheet
from claybase.schema.dataset import Dataset, Source

SOURCE = Source(
    "compression-index",
    "Compiled by Hamdaoui et al. (2025), doi:10.1186/s44147-025-00727-4",
    "No licence is stated. The authors published it for research: ask them before any other use",
    library=True,
)
SHA256 = "89c18951d450c07c2b0cf22ebdf4dc00a1f3f8027fd6e844b0a2c634ec3c60fd"
"""Its headers are ordinary ones, so only the published file itself is taken for the compilation."""


def is_compilation(data: bytes) -> bool:
    return data.startswith(b"PK") and sha256(data).hexdigest() == SHA256


def read_compilation(data: bytes) -> Dataset:
    """A sample is named after its row. A plastic limit of zero is rejected, with the liquid limit that it gives."""
    sheet = Sheet(pd.read_excel(io.BytesIO(data), engine="calamine"), name="Sheet1")
    sample = "row " + sheet.cells.index.to_series().astype(str)
    values = pd.DataFrame(
        {
            "plastic_limit": sheet.numbers("PL (%)", "plastic_limit"),
            "plasticity_index": sheet.numbers("PI (%)", "liquid_limit, with the plastic limit"),
            "void_ratio": sheet.numbers("e0", "initial_void_ratio"),
            "water_content": (sheet.numbers("w (%)", "initial_water_content") / 100).round(6),
            "compression_index": sheet.numbers("Cc", "compression_index"),
        }
    )
    parts = [
        sheet.records(
            sample,
            study=sheet.text("Reference", "study"),
            initial_void_ratio=values["void_ratio"],
            initial_water_content=values["water_content"],
            compression_index=values["compression_index"],
        ),
        sheet.records(
            sample,
            plastic_limit=values["plastic_limit"],
            liquid_limit=(values["plastic_limit"] + values["plasticity_index"]).round(6),
        ),
    ]
    dataset = sheet.assemble(parts, "compilation", SOURCE)
    first_alike = sample.groupby([values[name] for name in values]).transform("first")
    table = values.assign(sample=sample, first_alike=first_alike, sheet=sheet.name, row=values.index)
    dataset.doubts = doubts_in(table, ON_THE_COMPILATION)
    return dataset
