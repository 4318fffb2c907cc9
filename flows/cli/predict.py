"""The command `predict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from claybase.flows.cli.options import DB, AsOf, Db, Format, Style, Suctions, numbers, suction_values
from claybase.flows.cli.terminal import notify, print_frame, say
from claybase.flows.steps.database import reading
from claybase.schema.errors import ClaybaseError

if TYPE_CHECKING:
    import pandas as pd


def _print_curves(table: "pd.DataFrame", notes: list[str], style: Style) -> None:
    for note in notes:
        notify(note)
    if table.empty:
        raise ClaybaseError("Nothing could be predicted. --values predicts from whatever is known.")
    if style == "table":  # the notes have said this already
        table = table.drop(columns=["coefficients", "parameters", "warnings"])
    print_frame(table, style)


def _print_values(rows: "pd.DataFrame", style: Style) -> None:
    if rows.empty:
        raise ClaybaseError(
            "Nothing could be predicted. That takes a sample that lacks a result, and has a liquid limit, a void "
            "ratio, a water content, a density, a texture, a CEC or a retention point."
        )
    if style == "table":
        notify("These are predictions from other samples, not measurements.")
        rows = rows.drop(columns=["correlation", "version", "run_id"], errors="ignore")
    print_frame(rows, style)


def _print_next_tests(db: Path, source: str | None, as_of: int | None, style: Style) -> None:
    from claybase.flows.queries.predictions import next_tests

    if source is None:
        raise ClaybaseError('--next-test needs --source. `claybase sql "SELECT * FROM sources"` lists them.')
    with reading(db, as_of) as connection:
        advice = next_tests(connection, source)
    if style != "table":
        print_frame(advice.as_one_table(), style)
    elif advice.gains.empty:
        say(f"Nothing is predicted for {source}, so no test would narrow a band.")
    else:
        for sentence in advice.sentences:
            say(sentence)
        say("\nFurthest from what is known:")
        print_frame(advice.furthest, style)


def _print_correlation(
    db: Path,
    name: str,
    sample: str | None,
    source: str | None,
    given: dict[str, float],
    as_of: int | None,
    style: Style,
) -> None:
    from claybase.flows.queries.correlation import predicted

    with reading(db, as_of) as connection:
        rows = predicted(connection, name, sample, source, given)
    for note in (*rows.attrs["notes"], f"`claybase correlation {name}` says what to cite."):
        notify(note)
    print_frame(rows.drop(columns=["correlation", "version"]) if style == "table" else rows, style)


def predict(
    sample: Annotated[str | None, Argument(help="A stored sample. By default, all that have the properties.")] = None,
    liquid_limit: Annotated[float | None, Option("--liquid-limit", "--wl", help="w_L in percent.")] = None,
    plastic_limit: Annotated[float | None, Option("--plastic-limit", "--wp", help="w_P in percent.")] = None,
    specific_gravity: Annotated[float | None, Option("--specific-gravity", "--gs", help="Gs.")] = None,
    initial_void_ratio: Annotated[float | None, Option("--initial-void-ratio", "--e0", help="e₀.")] = None,
    clay: Annotated[float | None, Option(help="The clay fraction in percent.")] = None,
    values: Annotated[
        bool, Option("--values", help="Give Cc, Cs, COLE, the shrinkage limit and θ, in place of the void ratio.")
    ] = False,
    sand: Annotated[float | None, Option(help="For --values: the sand fraction in percent.")] = None,
    dry_density: Annotated[float | None, Option(help="For --values: ρ_d in Mg/m³.")] = None,
    water_content: Annotated[float | None, Option(help="For --values: the natural w in percent.")] = None,
    cec: Annotated[float | None, Option(help="For --values: the cation exchange capacity in cmol/kg.")] = None,
    correlation: Annotated[
        str | None, Option(metavar="NAME", help="Give the value and the band of this one correlation.")
    ] = None,
    next_test: Annotated[
        bool, Option("--next-test", help="Say what one more test would gain for --source, and where to make it.")
    ] = False,
    coefficients: Annotated[
        list[str] | None, Option(metavar="WHICH", help="published (the default), latest, a version, or NAME=VERSION.")
    ] = None,
    region: Annotated[str | None, Option(metavar="NAME", help="Use the regional set of this name.")] = None,
    suctions: Suctions = None,
    stresses: Annotated[
        list[str] | None, Option("--stress", metavar="KPA[,KPA…]", help="The stresses to tabulate.")
    ] = None,
    source: Annotated[str | None, Option(metavar="NAME", help="Only the stored samples of this source.")] = None,
    db: Db = DB,
    style: Format = "table",
    as_of: AsOf = None,
) -> None:
    """Predict shrinkage and compression curves, or with --values whatever a sample lacks, from index properties.

    Example: claybase predict --wl 37 --wp 18 --gs 2.74 --e0 1.268

    Example: claybase predict --values --wl 60 --e0 0.9
    """
    from claybase.flows.queries.predictions import outdated_notes, predicted_values, values_for
    from claybase.flows.queries.void_ratio_curves import STRESSES, SUCTIONS, void_ratio_curves

    for_curves = {
        "liquid_limit": liquid_limit,
        "plastic_limit": plastic_limit,
        "specific_gravity": specific_gravity,
        "initial_void_ratio": initial_void_ratio,
        "clay": clay,
    }
    for_values = {
        "sand": sand,
        "dry_density": dry_density,
        "initial_water_content": None if water_content is None else water_content / 100,
        "cation_exchange_capacity": cec,
    }
    given = {name: value for name, value in (for_curves | for_values).items() if value is not None}
    values = values or not given.keys().isdisjoint(for_values)
    only_for_curves = bool(coefficients or region or stresses)
    suction = suction_values(suctions) if suctions else None
    if given and sample:
        raise ClaybaseError("Give a stored sample or properties, not both.")
    if correlation is not None:
        if only_for_curves or next_test or suction or (given and source is not None):
            raise ClaybaseError("--correlation goes with a sample, a --source or typed properties, and nothing else.")
        _print_correlation(db, correlation, sample, source, given, as_of, style)
        return
    if given and values and (source is not None or as_of is not None):
        raise ClaybaseError(
            "--values predicts typed properties by the shipped coefficients, so --source and --as-of do not apply. "
            "To calibrate them by a site's tests, ingest them as a sample of that source."
        )
    if (values or next_test) and only_for_curves:
        raise ClaybaseError(
            "--coefficients, --region and --stress go only with the void ratio. For the past, use --as-of."
        )
    if next_test and (given or sample or values or suction):
        raise ClaybaseError(
            "--next-test is about a whole --source, so it takes no sample, property, --values or --suction."
        )
    if given and source is not None:
        raise ClaybaseError("--source chooses stored samples, so it does not go with typed properties.")
    if next_test:
        _print_next_tests(db, source, as_of, style)
        return

    if not values:
        table, notes = void_ratio_curves(
            db,
            sample=sample,
            source=source,
            properties=for_curves,
            coefficients=coefficients or (),
            region=region,
            suction=suction or SUCTIONS,
            stress=numbers(stresses, "--stress", 1e5) if stresses else STRESSES,
            as_of=as_of,
        )
        _print_curves(table, notes, style)
    elif given:
        rows, doubts = values_for(given, suction)
        for doubt in doubts:
            notify(doubt)
        _print_values(rows, style)
    else:
        with reading(db, as_of) as connection:
            rows = predicted_values(connection, sample, source, suction)
            notes = outdated_notes(connection, sample, source) if as_of is None else []
        if notes and rows.empty:
            raise ClaybaseError(notes[0])
        for note in notes:
            notify(note)
        _print_values(rows, style)
