"""The commands that store a user's decisions: `retract`, `fix`, `pool`, `edit`, `merge` and `accept`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from claybase.flows.cli.options import ALL_SAMPLES, DB, Db, OfSource, Selecting, Wait, pairs, selects_samples
from claybase.flows.cli.terminal import notify, say

if TYPE_CHECKING:
    from claybase.flows.steps.deciding import Decision

Reason = Annotated[str | None, Option(metavar="TEXT", help="Why. It is kept in the history.")]
SampleOrSelection = Annotated[
    str | None, Argument(metavar="[SAMPLE]", help="A sample's name, or SOURCE/NAME. Leave it out for a selection.")
]


def _tell(decision: "Decision") -> None:
    for notice in decision.notices:
        notify(notice)
    say(str(decision))


@selects_samples
def retract(
    file: Annotated[str | None, Option(metavar="NAME", help="A stored file's path or name.")] = None,
    sample: Annotated[str | None, Option(metavar="NAME", help="A sample's name.")] = None,
    curve: Annotated[int | None, Option(min=1, max=2**62, metavar="ID", help="A curve_id.")] = None,
    points: Annotated[
        list[int] | None, Option("--point", metavar="POSITION", help="With --curve: only these points.")
    ] = None,
    leftovers: Annotated[
        bool, Option("--leftovers", help="With --file: only the samples that its latest version no longer holds.")
    ] = False,
    reason: Reason = None,
    undo: Annotated[bool, Option("--undo", help="Bring it back.")] = False,
    selecting: Selecting = ALL_SAMPLES,
    db: Db = DB,
    wait: Wait = True,
) -> None:
    """Withdraw a file, sample, selection, curve or point. Nothing is deleted.

    Example: claybase retract --curve 12 --point 5 --reason "ceramic cracked"
    """
    from claybase.flows.steps import choices

    decision = choices.retract(
        db,
        file=file,
        sample=sample,
        curve=curve,
        points=points,
        leftovers=leftovers,
        reason=reason,
        undo=undo,
        wait=wait,
        **selecting.keywords(),
    )
    _tell(decision)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


@selects_samples
def fix(
    sample: Annotated[
        str | None, Argument(metavar="[SAMPLE]", help="A sample's name. Leave it out for a selection.")
    ] = None,
    parameter: Annotated[str | None, Argument(metavar="MODEL.PARAMETER", help="Such as mbonimpa.e_s.")] = None,
    value: Annotated[
        float | None, Argument(metavar="VALUE", help="Its value, in the unit that `claybase models MODEL` gives.")
    ] = None,
    low: Annotated[float | None, Option("--min", metavar="VALUE", help="Or a lower bound.")] = None,
    high: Annotated[float | None, Option("--max", metavar="VALUE", help="Or an upper bound.")] = None,
    path: Annotated[str | None, Option("--path", metavar="PATH", help="Only on this path, such as wetting.")] = None,
    reason: Reason = None,
    undo: Annotated[bool, Option("--undo", help="Free it again.")] = False,
    selecting: Selecting = ALL_SAMPLES,
    db: Db = DB,
    wait: Wait = True,
) -> None:
    """Fix or bound a parameter for a sample or a selection, in every later refit.

    It also chooses the lines that give the preconsolidation stress, in kPa: preconsolidation.virgin_line and
    preconsolidation.first_line take --min and --max, and preconsolidation.bend a value.

    Example: claybase fix B1 fredlund_xing.psi_r 2000
    """
    from claybase.flows.steps import choices

    if value is None and (parameter is None or _is_number(parameter)):  # no sample is named
        sample, parameter, value = None, sample, None if parameter is None else float(parameter)
    decision = choices.fix(
        db,
        sample,
        parameter or "",
        value,
        low=low,
        high=high,
        path=path,
        reason=reason,
        undo=undo,
        wait=wait,
        **selecting.keywords(),
    )
    _tell(decision)


@selects_samples
def pool(
    sample: SampleOrSelection = None,
    kind: Annotated[
        str | None, Option("--kind", metavar="KIND", help="Such as retention, where there is a choice.")
    ] = None,
    path: Annotated[str | None, Option("--path", metavar="PATH", help="Such as drying, likewise.")] = None,
    reason: Reason = None,
    undo: Annotated[bool, Option("--undo", help="Fit them apart again.")] = False,
    selecting: Selecting = ALL_SAMPLES,
    db: Db = DB,
    wait: Wait = True,
) -> None:
    """Fit a sample's curves of one kind and path as one, such as its plate and dew-point readings.

    Example: claybase pool B1 --kind retention --path drying
    """
    from claybase.flows.steps import choices

    _tell(choices.pool(db, sample, kind=kind, path=path, reason=reason, undo=undo, wait=wait, **selecting.keywords()))


@selects_samples
def edit(
    sample: SampleOrSelection = None,
    values: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="A property, a reported result or an attribute, and its value."),
    ] = None,
    clear: Annotated[list[str] | None, Option(metavar="NAME", help="Withdraw this value.")] = None,
    reason: Reason = None,
    undo: Annotated[bool, Option("--undo", help="Undo the edits of the values named, or else all.")] = False,
    selecting: Selecting = ALL_SAMPLES,
    db: Db = DB,
    wait: Wait = True,
) -> None:
    """Overrule, add or withdraw a value of a sample or a selection. The file's value is kept beside it.

    A number is in the stored unit unless it states another, as in initial_water_content=31%.

    Examples: claybase edit B1 --set liquid_limit=62 --reason "retested";
    claybase edit --description "*till*" --set "stratum=Glacial Till" --reason "from the logs"
    """
    from claybase.flows.steps import edit as step

    given = {text.partition("=")[0]: "" for text in values or ()} if undo else pairs(values, "--set")
    _tell(step.edit(db, sample, given, clear, reason=reason, undo=undo, wait=wait, **selecting.keywords()))


def merge(
    keep: Annotated[str, Argument(metavar="KEEP", help="The sample whose name stays, or SOURCE/NAME.")],
    other: Annotated[str, Argument(metavar="OTHER", help="The sample that becomes part of it.")],
    reason: Reason = None,
    undo: Annotated[bool, Option("--undo", help="Part them again.")] = False,
    source: OfSource = None,
    db: Db = DB,
    wait: Wait = True,
) -> None:
    """Make two samples one, as when a tube's limits and its oedometer test came under different names.

    Example: claybase merge "BH1 U3" "BH1/3" --reason "one tube"
    """
    from claybase.flows.steps import merge as step

    _tell(step.merge(db, keep, other, reason=reason, undo=undo, source=source, wait=wait))


@selects_samples
def accept(
    sample: SampleOrSelection = None,
    check: Annotated[
        str | None, Option(metavar="NAME", help="The check, as in the view `doubts`, where there is a choice.")
    ] = None,
    reason: Reason = None,
    undo: Annotated[bool, Option("--undo", help="Doubt them again.")] = False,
    selecting: Selecting = ALL_SAMPLES,
    db: Db = DB,
    wait: Wait = True,
) -> None:
    """Say that doubted data are right, so that they count in the correlations again.

    Example: claybase accept B1 --check limits_of_bentonite --reason "a bentonite seam"
    """
    from claybase.flows.steps import accept as step

    _tell(step.accept(db, sample, check, reason=reason, undo=undo, wait=wait, **selecting.keywords()))
