"""List the open datasets, and bring them into a database."""

import pandas as pd

from claybase.flows.api.running import carry_out
from claybase.flows.steps.fetch import chosen_datasets, download, open_datasets
from claybase.flows.steps.outcome import Outcome
from claybase.schema.errors import ClaybaseError


def list_datasets() -> pd.DataFrame:
    rows = [
        (dataset.name, dataset.holds, dataset.source.citation, dataset.source.licence)
        for dataset in open_datasets().values()
    ]
    return pd.DataFrame(rows, columns=["name", "holds", "citation", "licence"])


def fetch(db: str, name: str, prefect: bool | None = None, wait: bool = True) -> Outcome:
    """Download a dataset, or `all`, and ingest it in one run. A failed download is among the outcome's `refused`."""
    datasets = chosen_datasets(name)
    found, failed = download(datasets)
    if not found:
        raise ClaybaseError(str(failed[0].error))
    outcome = carry_out("fetch", prefect, db, files=found, wait=wait)
    outcome.files += failed
    for dataset in datasets:
        if any(file.source == dataset.source for file in found):
            outcome.notices.append(f"{dataset.name}: {dataset.source.citation}. Licence: {dataset.source.licence}.")
    return outcome
