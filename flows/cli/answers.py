"""The commands that compute an answer and store nothing."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ...schema.errors import ClaybaseError
from ..database import load_soils, reading
from ..terminal import notify, print_frame, print_rows, say
from . import options as o

if TYPE_CHECKING:
    from ...pipeline.derive.functions import Functions
    from ...pipeline.soil import Soil

_SUCTIONS = "0,1,10,100,1000,10000,100000,1000000"
_STRESSES = "10,25,50,100,200,400,800,1600"


def fit(
    file: Annotated[Path, Argument(help="A file in any format that ingest reads.")],
    names: Annotated[list[str] | None, Option("--model", help="Fit only these models.")] = None,
    plot: Annotated[bool, Option("--plot", help="Also save the figures.")] = False,
    output: o.Folder = Path("plots"),
    image: Annotated[o.Image, Option("--image", help="Their format.")] = o.Image.png,
    columns: o.Columns = None, units: o.Units = None, values: o.Values = None, decimal: o.Decimal = None,
    encoding: o.Encoding = None, mapping: o.Mapping = None, style: o.Format = o.Style.table,
) -> None:  # fmt: skip
    """Fit one file and print the result, with no database.

    As CSV or JSON there is a row for each parameter of each fit. Example: claybase fit swcc.csv --model van_genuchten
    """
    from ...pipeline.derive.values import derived_values
    from ...pipeline.fitting.whole import as_views, fit_collection
    from ...pipeline.models import select
    from ...pipeline.readers import read_bytes
    from ...pipeline.report.tables import SampleTables
    from ...pipeline.soil import soils
    from ...schema.dataset import Collection
    from ..finding import find_files
    from ..ingest import load
    from .looking import print_sample
    from .outputs import save_samples

    chosen, options = (
        select(names or None),
        o.reading_options(columns, units, values, decimal, encoding, mapping),
    )
    if file.is_dir():
        raise ClaybaseError(f"{file} is a folder. `fit` takes one file, and `run` takes folders.")
    try:
        data, options = load(find_files([str(file)], o.DB)[0], options.to_toml())
        dataset = read_bytes(data, file.name, options)
    except ClaybaseError as error:
        raise ClaybaseError(f"{file}: {error}") from None
    for line in (
        *dataset.columns,
        *dataset.notices,
        *(f"rejected {row.sheet} row {row.row}: {row.reason}" for row in dataset.rejects.itertuples()),
    ):
        notify(line)
    collection = Collection.of(dataset, dataset.source.name if dataset.source else "lab")
    results = fit_collection(collection, chosen)
    tested = [soil for soil in soils(collection, results) if soil.curves]
    if style == "table":
        tables = SampleTables(results, derived_values(tested))
        for soil in tested:
            print_sample(soil, tables, style, every=bool(names))
            say()
    else:
        fits, parameters = as_views(results, collection)
        estimates = parameters[["fit_id", "name", "value", "unit", "std_error", "ci_low", "ci_high", "fixed"]]
        print_frame(fits.drop(columns="run_id").merge(estimates, how="left", on="fit_id"), style)
    if plot:
        save_samples(tested, output, image)


def tabulate(
    soil: "Soil",
    suctions: list[str] | None,
    retention: str | None,
    shrinkage: str | None,
    permeability: str,
    net_stress: float,
    default: Any = None,
) -> "Functions":
    import numpy as np

    from ...pipeline.derive.functions import SUCTIONS, functions_of
    from ...pipeline.models import select

    select([name for name in (retention, shrinkage) if name])
    at = np.array(o.numbers(suctions, "--suction", 1e6)) if suctions else SUCTIONS if default is None else default
    return functions_of(
        soil, at, retention, shrinkage, permeability, o.numbers([str(net_stress)], "--net-stress", 1e6)[0]
    )


def derive(
    sample: o.Sample, source: o.OfSource = None, suctions: o.Suctions = None,
    retention_model: o.RetentionModel = None, shrinkage_model: o.ShrinkageModel = None,
    permeability: o.PermeabilityMethod = o.Permeability.fredlund, net_stress: o.NetStress = 0,
    stress: Annotated[
        list[str] | None, Option(metavar="KPA[,KPA…]", help="The vertical stress, for a settlement on wetting.")
    ] = None,
    thickness: Annotated[
        float | None, Option(metavar="METRES", help="The thickness of the layer that settles.")
    ] = None,
    db: o.Db = o.DB, style: o.Format = o.Style.table, as_of: o.AsOf = None,
) -> None:  # fmt: skip
    """A sample's functions of suction, or its settlement on wetting.

    Examples: claybase derive "Regina clay 196 kPa"; claybase derive "JFA 9.4" --stress 200 --thickness 3
    """
    from ...db.samples import find_sample
    from ...pipeline.derive.functions import UNITS
    from ...pipeline.derive.oedometer import wetting_strain
    from ...schema.kinds import FLAGS

    if (stress is None) != (thickness is None):
        raise ClaybaseError("A settlement needs both --stress (kPa) and --thickness (m).")
    with reading(db, as_of) as connection:
        (soil,) = load_soils(connection, [find_sample(connection, sample, source)])
    if stress and thickness is not None:
        (metres,) = o.numbers([str(thickness)], "--thickness", 1000)
        strains = [wetting_strain(soil, load) for load in o.numbers(stress, "--stress", 1e5)]
        rows = [(s.stress[0], metres, s.value, s.value * metres, s.method, ",".join(s.flags)) for s in strains]
        print_rows(("stress [kPa]", "thickness [m]", "strain [-]", "settlement [m]", "method", "flags"), rows, style)
        notes = [
            "Negative is heave.",
            *(f"{flag}: {FLAGS[flag]}." for flag in dict.fromkeys(flag for s in strains for flag in s.flags)),
        ]
    else:
        if not soil.fits_of("retention") and soil.fits_of("compression"):
            raise ClaybaseError(
                f"{sample!r} has no retention test (water content against suction). "
                "For its settlement on wetting, give --stress and --thickness."
            )
        functions = tabulate(soil, suctions, retention_model, shrinkage_model, permeability, net_stress)
        symbols = {
            "gravimetric_water_content": "w",
            "void_ratio": "e",
            "saturation": "Sr",
            "volumetric_water_content": "θ",
            "relative_permeability": "k_rel",
        }
        labels = {
            name: f"{symbols.get(name, name) if style == 'table' else name} [{unit}]" for name, unit in UNITS.items()
        }
        print_frame(functions.table.rename(columns=labels), style)
        notes = functions.notes
    for note in notes:
        notify(note)


def _given_soil(given: dict[str, float | None]) -> dict[str, Any]:
    from ...schema.quantities import PROPERTIES

    for name, value in given.items():
        limits, flag = PROPERTIES[name], f"--{name.replace('_', '-')}"
        if value is None and name.endswith("limit"):
            raise ClaybaseError(f"{flag} is needed. With no properties at all, predict takes the stored samples.")
        if value is not None and not limits.low <= value <= limits.high:
            raise ClaybaseError(
                f"{flag} must lie between {limits.low:g} and {limits.high:g}{' percent' * (limits.unit == '%')}."
            )
    soil = {name: float("nan") if value is None else value for name, value in given.items()}
    return soil | {"e_0": soil["initial_void_ratio"]}


def predict(
    sample: Annotated[str | None, Argument(help="A stored sample. By default, all that have the properties.")] = None,
    liquid_limit: Annotated[float | None, Option("--liquid-limit", "--wl", help="w_L in percent.")] = None,
    plastic_limit: Annotated[float | None, Option("--plastic-limit", "--wp", help="w_P in percent.")] = None,
    specific_gravity: Annotated[float | None, Option("--specific-gravity", "--gs", help="Gs.")] = None,
    initial_void_ratio: Annotated[float | None, Option("--initial-void-ratio", "--e0", help="e₀.")] = None,
    clay: Annotated[float | None, Option(help="The clay fraction in percent, for the compression curve.")] = None,
    coefficients: Annotated[
        list[str] | None, Option(metavar="WHICH", help="published (the default), latest, a version, or NAME=VERSION.")
    ] = None,
    region: Annotated[str | None, Option(help="Use the regional set of this name.")] = None,
    suctions: o.Suctions = None,
    stresses: Annotated[
        list[str] | None, Option("--stress", metavar="KPA[,KPA…]", help="The stresses to tabulate.")
    ] = None,
    source: Annotated[str | None, Option(help="Only the stored samples of this source.")] = None,
    db: o.Db = o.DB, style: o.Format = o.Style.table, as_of: o.AsOf = None,
) -> None:  # fmt: skip
    """Predict shrinkage and compression curves from index properties.

    Example: claybase predict --wl 37 --wp 18 --gs 2.74 --e0 1.268
    """
    from contextlib import nullcontext

    import numpy as np

    from .. import predicting

    given = {
        "liquid_limit": liquid_limit,
        "plastic_limit": plastic_limit,
        "specific_gravity": specific_gravity,
        "initial_void_ratio": initial_void_ratio,
        "clay": clay,
    }
    by_hand = any(value is not None for value in given.values())
    if by_hand and sample:
        raise ClaybaseError("Give a stored sample or properties, not both.")
    at = (
        np.array(o.numbers(suctions or [_SUCTIONS], "--suction", 1e6)),
        np.array(o.numbers(stresses or [_STRESSES], "--stress", 1e5)),
    )
    choices = predicting.parse_choices(["latest" if region else "published", *(coefficients or ())])
    with nullcontext() if by_hand and set(choices.values()) == {"published"} else reading(db, as_of) as connection:
        soils = (
            predicting.stored_soils(connection, sample, source) if connection and not by_hand else [_given_soil(given)]
        )
        basis = predicting.basis_of(connection, choices, region)
    table, notes = predicting.predict_all(soils, basis, *at)
    for note in notes:
        notify(note)
    if table.empty:
        raise ClaybaseError("Nothing could be predicted.")
    print_frame(table.drop(columns=["coefficients", "parameters", "warnings"]) if style == "table" else table, style)
