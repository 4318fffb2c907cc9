"""The command `export`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from claybase.flows.cli.derive import (
    ChiMethod,
    ChosenCurves,
    CurvePath,
    NetStress,
    PermeabilityMethod,
    Predicted,
    RetentionModel,
    ShrinkageModel,
)
from claybase.flows.cli.options import (
    ALL_SAMPLES,
    DB,
    AsOf,
    Db,
    Selecting,
    StressRange,
    Suctions,
    Water,
    pairs,
    selects_samples,
    suction_values,
)
from claybase.flows.cli.terminal import notify
from claybase.schema.errors import ClaybaseError

Length = Literal["mm", "cm", "m"]
Time = Literal["s", "min", "hour", "day", "year"]


@selects_samples
def export(
    what: Annotated[
        str,
        Argument(
            metavar="WHAT",
            help="A view; or functions, hydrus, mater, seepw or plaxis of a sample; workbook of a --source; "
            "soft-soil of a --stratum; or the original of a file.",
        ),
    ],
    name: Annotated[str | None, Argument(metavar="[NAME]", help="That sample or file.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .csv or .xlsx file. By default CSV is printed.")
    ] = None,
    units: Annotated[
        list[str] | None, Option("--unit", metavar="NAME=UNIT", help="functions: a column's unit, such as suction=m.")
    ] = None,
    suctions: Suctions = None,
    retention_model: RetentionModel = None,
    shrinkage_model: ShrinkageModel = None,
    path: CurvePath = None,
    curve: ChosenCurves = None,
    predicted: Predicted = False,
    permeability: PermeabilityMethod = None,
    chi: ChiMethod = None,
    net_stress: NetStress = None,
    length: Annotated[Length | None, Option(help="The unit of length. By default cm for HYDRUS, else m.")] = None,
    time: Annotated[Time | None, Option(help="The unit of time. By default day for HYDRUS and PLAXIS, else s.")] = None,
    conductivity: Annotated[
        float | None,
        Option(metavar="KS", help="The saturated conductivity, in those units, in place of a stored or fitted one."),
    ] = None,
    stress: StressRange = None,
    water: Water = None,
    selecting: Selecting = ALL_SAMPLES,
    db: Db = DB,
    as_of: AsOf = None,
) -> None:
    """Export a view, a sample's functions, input for HYDRUS, SEEP/W or PLAXIS, a site's workbook, or an original file.

    Examples: claybase export parameters -o parameters.xlsx; claybase export functions B1 --unit suction=m -o b1.csv;
    claybase export mater B1 --conductivity 25 -o Mater.in; claybase export workbook --source MILL-LANE -o site.xlsx
    """
    from claybase.flows.queries import exports

    if output is None and what == "mater":
        output = Path("Mater.in")
    if output is None and what == "workbook":
        raise ClaybaseError("Give the workbook a name, as --output site.xlsx.")
    if output is None and what == "original" and name:
        raise ClaybaseError("Give --output a new file name.")
    made = exports.export(
        db,
        what,
        name,
        output,
        as_of=as_of,
        **selecting.keywords(),
        units=pairs(units, "--unit") or None,
        suction=suction_values(suctions) if suctions else None,
        retention_model=retention_model,
        shrinkage_model=shrinkage_model,
        predicted=predicted or None,
        permeability=permeability,
        path=path,
        curve=curve or None,
        chi=chi,
        net_stress=net_stress,
        length=length,
        time=time,
        conductivity=conductivity,
        stress=stress,
        water=water,
    )
    if output is None:
        made.write(None)
    for note in made.notes:
        notify(note)
    if output:
        notify(f"Wrote {output}")
