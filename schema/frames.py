"""pandera schemas for samples, for the points of each kind of curve, and for results."""

from functools import cache

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

from claybase.schema.errors import ClaybaseError
from claybase.schema.kinds import KINDS, STATUSES
from claybase.schema.quantities import PREPARATIONS, PROPERTIES, QUANTITIES


def _column(name: str) -> pa.Column:
    quantity = QUANTITIES[name]
    unit = "" if quantity.unit == "-" else f" {quantity.unit}"
    reason = f"{name} must lie between {quantity.low:g} and {quantity.high:g}{unit}"
    check = pa.Check.in_range(quantity.low, quantity.high, error=reason)
    return pa.Column(float, check, nullable=True, required=False)


def _not_above(lower: str, upper: str) -> pa.Check:
    def check(frame: pd.DataFrame) -> pd.Series | bool:
        return ~(frame[lower] > frame[upper]) if {lower, upper} <= set(frame) else True

    return pa.Check(check, error=f"{lower} is above {upper}", ignore_na=False)


def _fractions_add_up(frame: pd.DataFrame) -> pd.Series:
    return frame.filter(["clay", "silt", "sand"]).sum(axis=1) <= 105


SAMPLES = pa.DataFrameSchema(
    {name: _column(name) for name in PROPERTIES}
    | {
        "preparation": pa.Column(
            checks=pa.Check.isin(PREPARATIONS, error=f"preparation must be one of {', '.join(PREPARATIONS)}"),
            nullable=True,
            required=False,
        )
    },
    checks=[
        _not_above("plastic_limit", "liquid_limit"),
        _not_above("shrinkage_limit", "liquid_limit"),
        pa.Check(_fractions_add_up, error="clay, silt and sand add up to more than 100%", ignore_na=False),
    ],
    name="samples",
)
_NO_FAILURES = pd.Series(index=pd.Index([], dtype=int), dtype=object)


@cache
def curve_schema(kind: str, among: frozenset[str] = frozenset(QUANTITIES)) -> pa.DataFrameSchema:
    """The schema of the points of one kind of curve, with columns named by quantity. Fewer are quicker to check."""
    spec = KINDS[kind]
    names = (*spec.x, *spec.y, "net_stress", *spec.stress, *(["saturation"] if spec.stress else []))
    return pa.DataFrameSchema({name: _column(name) for name in names if name in among}, name=kind)


def failures(schema: pa.DataFrameSchema, frame: pd.DataFrame) -> pd.Series:
    """The first reason for which each failing row fails, indexed like `frame`."""
    try:
        schema.validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases
        if cases["index"].isna().any():
            raise  # a wrong type or a broken check is our fault, not a row's
        cases = cases.drop_duplicates("index")
        return pd.Series(cases["check"].to_numpy(), index=cases["index"].to_numpy(dtype=int), dtype=object)
    return _NO_FAILURES


def check_typed_properties(properties: dict[str, float]) -> None:
    """Refuse the properties of one sample, in stored units, for which its row of a file would be rejected."""
    for name, value in properties.items():
        if np.isnan(value):
            raise ClaybaseError(f"{name} must be a number.")
    for reason in failures(SAMPLES, pd.DataFrame([properties], dtype=float)):
        raise ClaybaseError(f"These properties are impossible: {reason}.")


_FINITE = pa.Check(np.isfinite, error="not finite")
_NUMBER = pa.Column(float, _FINITE, nullable=True)
_SIZE = pa.Column(float, [_FINITE, pa.Check.ge(0)], nullable=True)

_FITS = pa.DataFrameSchema(
    {
        "status": pa.Column(checks=pa.Check.isin(STATUSES)),
        "sse": _SIZE,
        "rmse": _SIZE,
        "r2": _NUMBER,
        "aicc": _NUMBER,
    },
    checks=pa.Check(lambda fits: (fits["status"] == "ok") == fits["sse"].notna(), error="only ok fits have sse"),
    name="fits",
)
_PARAMETERS = pa.DataFrameSchema(
    {"value": pa.Column(float, _FINITE), "std_error": _SIZE, "ci_low": _NUMBER, "ci_high": _NUMBER},
    name="parameters",
)
DERIVED = pa.DataFrameSchema(
    {
        "value": _NUMBER,
        "ci_low": _NUMBER,
        "ci_high": _NUMBER,
    },
    checks=pa.Check(lambda rows: rows["value"].notna() | rows["reason"].notna(), error="an empty value needs a reason"),
    name="derived",
)


def check_results(fits: pd.DataFrame, parameters: pd.DataFrame) -> None:
    """A failure here is the fitter's fault, and stops the run before anything is stored."""
    for schema, rows in ((_FITS, fits), (_PARAMETERS, parameters)):
        if len(rows):
            schema.validate(rows, inplace=True)
