"""The command `derive`, and the options that `export` shares with it."""

from typing import Annotated, Literal

from typer import Option

from claybase.flows.cli.options import DB, AsOf, Db, Format, OfSource, Sample, Suctions, numbers, suction_values
from claybase.flows.cli.terminal import notify, print_frame, print_rows
from claybase.flows.steps.database import load_soils, reading
from claybase.schema.errors import ClaybaseError

RetentionModel = Annotated[
    str | None, Option(metavar="MODEL", help="By default fredlund_xing for a shrinking soil, else the best.")
]
ShrinkageModel = Annotated[str | None, Option(metavar="MODEL", help="By default fredlund_shrinkage, else mbonimpa.")]
PermeabilityMethod = Annotated[
    Literal["fredlund", "mualem", "fitted", "predicted"] | None,
    Option(
        "--permeability",
        help="Fredlund–Xing–Huang's integral, Mualem's form with l = 0.5, the fit to measured K, or PDI's prediction. "
        "By default fredlund; for van Genuchten's curve in a solver's format, mualem.",
    ),
]
ChiMethod = Annotated[
    Literal["microstructural", "vanapalli", "khalili"] | None,
    Option("--chi", help="Bishop's χ. By default microstructural, from Sr_m. The other two stop at 1,500 kPa."),
]
Predicted = Annotated[
    bool, Option("--predicted", help="For a sample with no retention curve of its own, take the predicted one.")
]
CurvePath = Annotated[
    Literal["drying", "wetting"] | None,
    Option("--path", help="The path of the retention curve. By default drying, where the sample has that."),
]
ChosenCurves = Annotated[
    list[str] | None,
    Option(
        "--curve",
        metavar="ID",
        help="The test to use, by its curve_id or its label. By default an undisturbed one under the least load. "
        "Repeat it to choose a retention and a shrinkage curve.",
    ),
]
NetStress = Annotated[float | None, Option(min=0, metavar="KPA", help="Net normal stress for the shear strength.")]

_SYMBOLS = {
    "gravimetric_water_content": "w",
    "void_ratio": "e",
    "saturation": "Sr",
    "volumetric_water_content": "θ",
    "volumetric_water_content_low": "θ low",
    "volumetric_water_content_high": "θ high",
    "relative_permeability": "k_rel",
    "conductivity_low": "low",
    "conductivity_high": "high",
}
"""The short headers of a table on the screen."""


def _stress_range(text: str | None, flag: str) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, high = text.split(":")
        return float(low or 0), float(high or "inf")
    except ValueError:
        raise ClaybaseError(f"{flag} takes a range of stress in kPa, such as 400:1600, not {text!r}.") from None


def derive(
    sample: Sample,
    source: OfSource = None,
    suctions: Suctions = None,
    retention_model: RetentionModel = None,
    shrinkage_model: ShrinkageModel = None,
    path: CurvePath = None,
    curve: ChosenCurves = None,
    predicted: Predicted = False,
    permeability: PermeabilityMethod = None,
    conductivity: Annotated[
        float | None, Option(metavar="M/S", help="The saturated conductivity, in place of a stored or fitted one.")
    ] = None,
    chi: ChiMethod = None,
    net_stress: NetStress = None,
    bands: Annotated[
        bool, Option("--bands", help="Also show each function's 95% band. CSV and JSON always have them.")
    ] = False,
    stress: Annotated[
        list[str] | None,
        Option(metavar="KPA[,KPA…]", help="The vertical stress, for a settlement or heave on wetting."),
    ] = None,
    thickness: Annotated[
        float | None, Option(metavar="METRES", help="The thickness of the layer that settles or heaves.")
    ] = None,
    preconsolidation: Annotated[
        bool, Option("--preconsolidation", help="Give the preconsolidation stress by the four methods.")
    ] = False,
    virgin_line: Annotated[str | None, Option(metavar="FROM:TO", help="Its virgin line's stresses, in kPa.")] = None,
    first_line: Annotated[str | None, Option(metavar="FROM:TO", help="Its first line's stresses, in kPa.")] = None,
    bend: Annotated[float | None, Option(metavar="KPA", help="Casagrande's point of greatest curvature.")] = None,
    db: Db = DB,
    style: Format = "table",
    as_of: AsOf = None,
) -> None:
    """A sample's functions of suction, its settlement or heave on wetting, or its preconsolidation stress.

    Examples: claybase derive "Regina clay 196 kPa"; claybase derive "JFA 9.4" --stress 200 --thickness 3;
    claybase derive "Wallaceburg clay" --preconsolidation
    """
    from claybase.db.samples import find_sample
    from claybase.flows.queries import functions as queries
    from claybase.pipeline.derive.bands import NOTE as BANDS_NOTE
    from claybase.pipeline.derive.functions import UNITS

    if (stress is None) != (thickness is None):
        raise ClaybaseError("A settlement needs both --stress (kPa) and --thickness (m).")
    preconsolidation = preconsolidation or any(choice is not None for choice in (virgin_line, first_line, bend))
    if preconsolidation and (stress or suctions):
        raise ClaybaseError(
            "Ask for the preconsolidation stress in a command of its own, with no --stress or --suction."
        )
    if path and (preconsolidation or stress):
        raise ClaybaseError("--path chooses a retention curve. Choose an oedometer test with --curve.")
    with reading(db, as_of) as connection:
        (soil,) = load_soils(connection, [find_sample(connection, sample, source)])
        used = queries.with_predicted_retention(connection, soil) if predicted else soil
    if preconsolidation:
        stresses = queries.preconsolidation(
            soil,
            virgin_line=_stress_range(virgin_line, "--virgin-line"),
            first_line=_stress_range(first_line, "--first-line"),
            bend=bend,
            curve=curve,
        )
        print_frame(stresses, style)
        notes = stresses.attrs["notes"]
    elif stress and thickness is not None:
        layer = queries.settlement(soil, numbers(stress, "--stress", most=1e5), thickness, curve=curve)
        print_rows(list(layer.columns), layer.itertuples(index=False), style)
        notes = layer.attrs["notes"]
    else:
        found = queries.functions(
            used,
            suction_values(suctions) if suctions else None,
            retention_model=retention_model,
            shrinkage_model=shrinkage_model,
            permeability=permeability or "fredlund",
            conductivity=conductivity,
            chi=chi or "microstructural",
            net_stress=net_stress or 0.0,
            path=path,
            curve=curve,
        )
        symbols = _SYMBOLS if style == "table" else {}
        labels = {name: f"{symbols.get(name, name)} [{unit}]" for name, unit in UNITS.items()}
        is_brief = style == "table" and not bands
        print_frame((found.table.loc[:, :"flags"] if is_brief else found.table).rename(columns=labels), style)
        notes = ["--bands adds the 95% bands." if is_brief and note == BANDS_NOTE else note for note in found.notes]
        if predicted and used is soil:
            notes.append(queries.OWN_CURVE)
    for note in notes:
        notify(note)
