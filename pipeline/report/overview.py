"""The report's own pages: the ground, what needs attention, and what the database holds."""

from collections import Counter

import pandas as pd

from claybase.pipeline.report.blocks import (
    Advice,
    Advices,
    Answer,
    Answers,
    Block,
    Cell,
    Counts,
    Figures,
    Folded,
    Link,
    Table,
    Text,
    Title,
    section,
)
from claybase.pipeline.report.changes import Change
from claybase.pipeline.report.charted import ChartedSamples
from claybase.pipeline.report.figure import Figure
from claybase.schema.kinds import KINDS
from claybase.schema.words import listing, plural

_ON_THE_FIRST_PAGE = 3
_MOST_STEPS = 6
_UNFOLDED = 15
_MOST_ROWS = 300


def _extent(charted: ChartedSamples) -> str:
    """Such as `24 samples from 4 locations, 0.5 to 12 m deep, with 12 test curves`."""
    samples = charted.foreground
    text = plural(len(samples), "sample")
    locations = samples[["source", "location_id"]].dropna().drop_duplicates()
    if len(locations):
        text += f" from {plural(len(locations), 'location')}"
    if samples["depth"].nunique() > 1:
        text += f", {samples['depth'].min():g} to {samples['depth'].max():g} m deep"
    n_curves = int(charted.collection.curves["sample_id"].isin(samples.index).sum())
    if n_curves:
        text += f", with {plural(n_curves, 'test curve')}"
    return f"{text}."


def _of_each_source(items: list[Advice], most: int, ranked: bool = False) -> list[Block]:
    """The first few hundred of each source, so that a filter by source finds its own."""
    counts: Counter[str] = Counter()
    kept = []
    for item in items:
        counts[item.source] += 1
        if counts[item.source] <= _MOST_ROWS:
            kept.append(item)
    cut = f"Of {len(items):,} in all, this report has the first {_MOST_ROWS} of each source."
    return [Advices(kept, ranked, most), Text(cut if len(kept) < len(items) else "")]


def moved_section(changes: list[Change], since: int, until: int, db_option: str) -> list[Block]:
    if not changes:
        return []
    advice = [change.advice() for change in changes]
    command = Advice("", "To see them all, and whatever else differs:", f"claybase diff {since} {until}{db_option}")
    return section(
        f"Answers that moved in run {until}",
        *_of_each_source(advice, _ON_THE_FIRST_PAGE, ranked=True),
        Advices([command] if len(advice) > _ON_THE_FIRST_PAGE else []),
    )


def ground_view(
    charted: ChartedSamples,
    figures: list[list[Figure]],
    moved: list[Block],
    attention: list[Advice],
    next_steps: list[Advice],
) -> list[Block]:
    samples = charted.foreground
    if charted.chosen is None and samples["library"].all():
        opening: list[Block] = [
            Title("The library", _extent(charted)),
            Text("None of your own samples is stored yet. Add a file or a folder with: claybase run PATH"),
        ]
    else:
        opening = [Title(f"The ground of {charted.name}", _extent(charted))]
    for source, count in samples.loc[samples["generated"] == 1, "source"].value_counts(sort=False).items():
        text = f"The points of {plural(count, 'sample')} of {source} are generated, not measured."
        opening.append(Text(text, warning=True, source=source))
    return [
        *opening,
        *moved,
        *map(Figures, figures),
        *section("Needs attention", *_of_each_source(attention, _ON_THE_FIRST_PAGE, ranked=True)),
        *section("What to do next", *_of_each_source(next_steps, _MOST_STEPS)),
    ]


def attention_view(own: list[Advice], library: list[Advice]) -> list[Block]:
    blocks: list[Block] = [
        Title("Needs attention", "The gravest first. Each is a suspicion: check it against the sheet.")
    ]
    if not own:
        blocks = [Title("Needs attention"), Text("Nothing in your own data looks wrong.")]
    cut = Text(f"These are the first {_MOST_ROWS}." if len(library) > _MOST_ROWS else "")
    return [
        *blocks,
        *_of_each_source(own, _UNFOLDED, ranked=True),
        Folded(f"{len(library):,} in the library", [cut, Advices(library[:_MOST_ROWS])]),
    ]


def source_view(charted: ChartedSamples, sources: pd.DataFrame, files: list[str]) -> list[Block]:
    """In a report of one source, this takes the place of the page on the database."""
    (credit,) = sources[sources["source"] == charted.name].itertuples()
    stated = [
        Answer(name, value) for name, value in (("Citation", credit.citation), ("Licence", credit.licence)) if value
    ]
    return [
        Title(f"The source {charted.name}", _extent(charted)),
        Answers(stated),
        Text(
            "A derived value is worked out from the sample's own test, and a reported one is as its file gives it. "
            "A predicted value is no measurement: it comes from a correlation with tests on other soils, which the "
            "tests of this source adjust, and has a 95% band."
        ),
        *section("Its files", Table("", ["File"], [[name] for name in files])),
    ]


def _last_run(runs: pd.DataFrame, changed: pd.DataFrame, db_option: str) -> list[Block]:
    done = runs[runs["status"] == "ok"]
    last = done.iloc[-1]
    nouns = {"files": "new file", "curves": "new curve", "fits": "new fit", "correlations": "new correlation version"}
    counts = [plural(int(last[name]), noun) for name, noun in nouns.items() if last[name]]
    blocks: list[Block] = [
        Text(f"Run {last['run_id']} (claybase {last['command']}): {listing(counts) or 'no new data'}.")
    ]
    rows: list[list[Cell]] = [
        [Link(row.sample, f"sample/{row.Index}"), row.source] for row in changed.head(_MOST_ROWS).itertuples()
    ]
    blocks.append(Folded(f"{plural(len(changed), 'sample')} new or changed", [Table("", ["Sample", "Source"], rows)]))
    if len(done) > 1:
        command = f"claybase diff {done['run_id'].iloc[-2]} {last['run_id']}{db_option}"
        blocks.append(Advices([Advice("", "To see each value that moved:", command)]))
    return blocks


def _run_table(runs: pd.DataFrame) -> Table:
    counted = {"files": "Files", "curves": "Curves", "fits": "Fits", "correlations": "Correlations"}
    rows: list[list[Cell]] = []
    for run in runs[::-1].head(_MOST_ROWS).to_dict("records"):
        counts = [f"{run[name]:,}" if run[name] else "" for name in counted]
        failure = f"Failed: {run['error']}" if run["status"] != "ok" else ""
        rows.append([str(run["run_id"]), time_of(run["started_at"]), run["command"], *counts, failure])
    columns = ["Run", "Started", "Command", *counted.values(), "Remarks"]
    return Table("", columns, rows, numbers=("Run", *counted.values()))


def time_of(stored: str) -> str:
    return f"{stored[:16].replace('T', ' ')} UTC"


def database_view(
    totals: dict[str, int], sources: pd.DataFrame, runs: pd.DataFrame, changed: pd.DataFrame, db_option: str
) -> list[Block]:
    """`changed` has the samples that the last run touched."""
    credit: list[list[Cell]] = [
        [row.source, "library" if row.library else "own", f"{row.n_samples:,}", row.citation or "", row.licence or ""]
        for row in sources.itertuples()
    ]
    columns = ["Source", "Data", "Samples", "Citation", "Licence"]
    return [
        Title("What the database holds"),
        Counts(totals),
        *section("The last run", *_last_run(runs, changed, db_option)),
        *section("Sources and their credit", Table("", columns, credit, numbers=("Samples",))),
        Folded("All runs, the latest first", [_run_table(runs)]),
    ]


def sample_index(charted: ChartedSamples, classes: pd.DataFrame, packets: pd.Series) -> pd.DataFrame:
    """A row for each sample, the user's own first, for the report's list and its filters."""
    samples = charted.samples
    tests: dict[int, list[str]] = {}
    for sample_id, kind in charted.collection.curves[["sample_id", "kind"]].drop_duplicates().to_numpy().tolist():
        tests.setdefault(sample_id, []).append(KINDS[kind].label.lower())
    index = pd.DataFrame(
        {
            "sample": samples["sample"],
            "source": samples["source"],
            "location": samples["location_id"],
            "depth": samples["depth"].round(3),
            "stratum": samples["stratum"],
            **{name: classes[name] for name in ("bs5930", "uscs", "texture")},
            "initial_water_content": (100 * samples["initial_water_content"]).round(1),
            "liquid_limit": samples["liquid_limit"].round(1),
            "clay": samples["clay"].round(1),
            "tests": pd.Series({sample_id: ", ".join(names) for sample_id, names in tests.items()}, dtype=object),
            "description": samples["soil_description"],
            "assumed": samples["assumed"],
            "edited": samples["edited"],
            "packet": packets,
            "foreground": samples.index.isin(charted.foreground.index).astype(int),
        },
        index=samples.index.rename("id"),
    )
    order = ["foreground", "source", "location", "depth", "id"]
    return index.reset_index().sort_values(order, ascending=[False, True, True, True, True])
