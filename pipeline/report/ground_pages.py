"""The report's table of a site's strata, and its page for each location."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

import pandas as pd

from claybase.pipeline.ground.logs import Log
from claybase.pipeline.ground.summary import USUAL_STRESSES, Summarised
from claybase.pipeline.report.blocks import (
    Advice,
    Advices,
    Block,
    Cell,
    Figures,
    Folded,
    Link,
    Table,
    Text,
    Title,
    section,
)
from claybase.pipeline.report.ground_figures import water_content_log
from claybase.pipeline.report.ground_words import summary_notes, water_note
from claybase.pipeline.report.words import explained
from claybase.schema.words import as_given, number, plural, quoted, sentence, unit_in_words

_UNFOLDED_STRATA = 6


def _depth(value: float) -> str:
    return f"{value:.2f}".replace("-", "−") if isfinite(value) else ""


def _between(low: float, high: float) -> str:
    if not isfinite(high):
        return ""
    return number(high) if low == high else f"{number(low) or '…'} to {number(high)}"


def _remarks(row: Any) -> str:
    remarks = []
    if row.n_lower_bounds:
        remarks.append(f"Apart: {plural(row.n_lower_bounds, 'lower bound')}, up to {number(row.highest_lower_bound)}.")
    if row.n_left_out:
        remarks.append(f"Left out ({row.n_left_out}): {row.left_out.replace('_', ' ')}.")
    return " ".join([*remarks, *(flag.replace("_", " ").capitalize() + "." for flag in row.flags.split(",") if flag)])


def _stratum_table(title: str, rows: pd.DataFrame, labels: Mapping[str, str]) -> Table:
    columns = ["Quantity", "Unit", "Tests", "Range", "Mean", "Cautious mean", "Basis", "Remarks"]
    cells: list[list[Cell]] = [
        [
            labels[row.name],
            unit_in_words(row.unit),
            str(row.n),
            _between(row.min, row.max),
            number(row.mean),
            _between(row.cautious_low, row.cautious_high),
            row.basis,
            _remarks(row),
        ]
        for row in rows.itertuples()
    ]
    return Table(title, columns, cells, numbers=columns[2:6])


def _location_table(logs: Mapping[str, Log]) -> Table:
    columns = ["Location", "Ground level (m)", "Logged to (m)", "Water (m)", "Observed as", "Samples"]
    rows: list[list[Cell]] = [
        [
            Link(log.location, target),
            _depth(log.ground_level),
            _depth(log.layers[-1].base),
            _depth(log.water.depth) if log.water else "",
            log.water.origin if log.water else "",
            str(sum(len(layer.sample_ids) for layer in log.layers) or ""),
        ]
        for target, log in logs.items()
    ]
    return Table("", columns, rows, numbers=(*columns[1:4], "Samples"))


def strata_page(
    source: str, summary: pd.DataFrame, summarised: list[Summarised], logs: Mapping[str, Log], db_option: str | None
) -> list[Block]:
    """`summary` is that of `summarise`, and `logs` are by the target of their pages."""
    labels = {quantity.name: quantity.label for quantity in summarised}
    groups = list(summary.groupby("group", sort=False))
    tables: list[Block] = []
    for stratum, rows in groups:
        if len(groups) > _UNFOLDED_STRATA:
            tables.append(Folded(stratum, [_stratum_table("", rows, labels)]))
        else:
            tables.append(_stratum_table(stratum, rows, labels))
    if tables:
        command = f"claybase summary --source {quoted(source)} --stress 50:150{db_option}"
        flags = ",".join(dict.fromkeys(",".join(summary["flags"]).split(",")))
        tables += map(Text, [*summary_notes(USUAL_STRESSES), " ".join(explained(flags))])
        tables.append(Advices([] if db_option is None else [Advice("", "For other stresses:", command)]))
    else:
        tables.append(Text("No tested sample has a stratum."))
    return [Title(f"The strata of {source}"), *tables, *section("Locations", _location_table(logs))]


def sites_view(targets: Mapping[str, str]) -> list[Block]:
    """`targets` are the pages of strata, by source."""
    rows: list[list[Cell]] = [[Link(source, target)] for source, target in targets.items()]
    return [Title("Strata and locations"), Table("", ["Source"], rows)]


def location_page(source: str, log: Log, samples: Mapping[int, dict[str, Any]], db_option: str | None) -> list[Block]:
    """`samples` has the `index_values` of each sample in the log, by id. With no `db_option` no command is shown."""
    level = f"Ground level {_depth(log.ground_level)} m. " if isfinite(log.ground_level) else ""
    water = water_note(log.water) if log.water else "No water was observed."
    layer_columns = ["Top (m)", "Base (m)", "Level of top (m)", "Stratum", "Taken as", "Description"]
    layers: list[list[Cell]] = [
        [
            _depth(layer.top),
            _depth(layer.base),
            _depth(log.ground_level - layer.top),
            layer.stratum,
            layer.material,
            " ".join([layer.description, *explained(",".join(layer.flags))]),
        ]
        for layer in log.layers
    ]
    names = ("water_content", "plastic_limit", "liquid_limit")
    sample_columns = [
        "Sample",
        "Depth (m)",
        "Water content (%)",
        "Plastic limit (%)",
        "Liquid limit (%)",
        "Desiccation",
    ]
    rows: list[list[Cell]] = [
        [
            Link(values["sample"], f"sample/{sample_id}"),
            _depth(values["depth"]),
            *(as_given(values[name]) if isfinite(values[name]) else "" for name in names),
            values["desiccation"],
        ]
        for sample_id, values in sorted(samples.items(), key=lambda item: item[1]["depth"])
    ]
    figures = water_content_log(log, pd.DataFrame(samples.values(), list(samples)), log.water) if samples else []
    where = f"{quoted(log.location)} --source {quoted(source)}"
    steps = [
        Advice("", "For its unit weights, stresses and OCR:", f"claybase profile {where}{db_option}"),
        Advice("", "For its settlement under a wide load:", f"claybase movement {where} --load 50{db_option}"),
    ]
    is_dry = any(values["desiccation"] in ("suspected", "marked") for values in samples.values())
    caution = sentence("a low water content is a sign of desiccation and no proof, since deep stiff clays have it too")
    return [
        Title(log.location, source),
        Text(level + water),
        Figures(figures),
        *section("Layers", Table("", layer_columns, layers, numbers=layer_columns[:3])),
        *section("Samples", Table("", sample_columns, rows, sample_columns[1:5]), Text(caution if is_dry else "")),
        *section("What to do next", Advices([] if db_option is None else steps)),
    ]
