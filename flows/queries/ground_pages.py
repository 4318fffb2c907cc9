"""The report's pages of strata and locations. Those of a source that has not changed are kept, unread."""

import sqlite3
from collections.abc import Iterator

from claybase.db.changes import changed_since
from claybase.db.ground import sites_of, sources_with_other_files
from claybase.db.samples import sources_of
from claybase.flows.queries.ground import load_site
from claybase.pipeline.ground.logs import Log
from claybase.pipeline.ground.profile import index_values
from claybase.pipeline.ground.stresses import Overburden
from claybase.pipeline.ground.summary import in_groups, quantities, summarise
from claybase.pipeline.report.ground_pages import location_page, strata_page
from claybase.pipeline.report.page import Earlier, Packet, stamp_of

_LOCATIONS_IN_A_PACKET = 16


def _packets(
    connection: sqlite3.Connection, source_id: int, source: str, earlier: Earlier, db_option: str | None
) -> Iterator[Packet]:
    """A location's page shows nothing of any other, so a new sample redraws only one packet of them."""
    site = load_site(connection, source)
    logs = [log for log in site.logs.values() if log.layers]
    targets: dict[str, Log] = {}
    for number, first in enumerate(range(0, len(logs), _LOCATIONS_IN_A_PACKET)):
        part = f"{source_id}-{number}"
        own = {f"{part}.{i}": log for i, log in enumerate(logs[first : first + _LOCATIONS_IN_A_PACKET])}
        targets |= {f"location/{key}": log for key, log in own.items()}
        samples = {
            key: {one: index_values(site, one) for layer in log.layers for one in layer.sample_ids}
            for key, log in own.items()
        }
        stamp = stamp_of(own, samples, db_option)
        yield earlier.kept(f"location-{part}", stamp) or Packet.of(
            f"location-{part}", stamp, {key: location_page(source, own[key], samples[key], db_option) for key in own}
        )
    summarised = quantities(Overburden(site))
    strata = in_groups(site, site.tests.rows, {one: site.stratum_of(one) for one in site.tests.rows})
    page = strata_page(source, summarise(summarised, strata), summarised, targets, db_option)
    yield Packet.of(f"strata-{source_id}", stamp_of(db_option), {str(source_id): page})


def ground_packets(
    connection: sqlite3.Connection, earlier: Earlier, db_option: str | None, only: str | None = None
) -> tuple[dict[str, str], list[Packet]]:
    """For the user's own sources: the target of each one's page of strata, and the packets.

    The pages of `only` one source are for its client, and show no commands.
    """
    sites = {source_id: name for source_id, name in sites_of(connection, bool(only)).items() if only in (None, name)}
    db_option = None if only else db_option
    changed = set(sources_with_other_files(connection, earlier.run_id))
    if sites and earlier.packets:
        changed.update(sources_of(connection, changed_since(connection, earlier.run_id)).values())
    packets: list[Packet] = []
    for source_id, source in sites.items():
        if source_id in changed or not earlier.kept(f"strata-{source_id}", stamp_of(db_option)):
            packets += _packets(connection, source_id, source, earlier, db_option)
        else:
            packets += [one for name, one in earlier.packets.items() if name.startswith(f"location-{source_id}-")]
            packets.append(earlier.packets[f"strata-{source_id}"])
    return {source: f"strata/{source_id}" for source_id, source in sites.items()}, packets
