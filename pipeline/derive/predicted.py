"""A sample that stands on a predicted retention curve, for the exports that are asked to take one."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from claybase.pipeline.curve import Curve
from claybase.pipeline.fitting.plan import job_of
from claybase.pipeline.fitting.solver import solve
from claybase.pipeline.models import MODELS
from claybase.pipeline.soil import Fit, Soil
from claybase.schema.units import Array

SUCTIONS = np.geomspace(0.1, 1e4, 41)
"""kPa: where the prediction is taken."""


@dataclass
class PredictedSoil(Soil):
    """A soil whose retention models are fitted to `prediction`, which has the columns of the view `predictions`."""

    prediction: pd.DataFrame = field(default_factory=pd.DataFrame)

    def band(self, psi: Array) -> dict[str, Array]:
        """The 95% band of θ. It is empty beyond the suctions of the prediction."""
        at, known_at = np.log(np.maximum(psi, SUCTIONS[0])), np.log(self.prediction["suction"].to_numpy(float))
        return {
            f"volumetric_water_content_{end}": np.interp(at, known_at, self.prediction[f"{end}_95"], right=np.nan)
            for end in ("low", "high")
        }

    def note(self, fit: Fit) -> str:
        rows = self.prediction
        width = ((rows["high_95"] - rows["low_95"]) / 2).max()
        flags = ", ".join(dict.fromkeys(flag for flags in rows["flags"] for flag in flags.split(",") if flag))
        return (
            f"The retention curve is not measured, but {rows['method'].iloc[0]}. Its 95% band is up to ±{width:.2f} "
            f"in θ, and {fit.model.name} follows it with an RMSE of {np.sqrt(fit.sse / len(rows)):.3f}."
        ) + (f" It is flagged {flags}." if flags else "")


def _fit(name: str, curve: Curve) -> Fit:
    model = MODELS[name]
    batch = job_of(model, [curve]).batch
    batch.known |= {"y_limit": np.ones(1), "y_is_saturation": np.zeros(1, dtype=bool)}
    solution = solve(model, batch)
    values = dict(zip(model.names, solution.parameters["value"][:, 0].tolist(), strict=True))
    sse = float(solution.fits["sse"][0])
    return Fit(0, model, curve, curve.y_name, flags="predicted_retention", rank=np.nan, sse=sse, values=values)


def with_prediction(soil: Soil, prediction: pd.DataFrame) -> PredictedSoil:
    """The soil with every retention model fitted to the predicted θ, in place of its own retention curves."""
    unstated = np.full(len(prediction), np.nan)
    curve = Curve(
        id=0,
        kind="retention",
        path="drying",
        label="predicted",
        x_name="suction",
        y_name="volumetric_water_content",
        net_stress=np.nan,
        initial_void_ratio=np.nan,
        initial_saturation=np.nan,
        x=prediction["suction"].to_numpy(float),
        y=prediction["value"].to_numpy(float),
        stress=unstated,
        inundated=unstated,
    )
    fits = sorted(
        (_fit(name, curve) for name, model in MODELS.items() if model.kind == "retention"), key=lambda fit: fit.sse
    )
    return PredictedSoil(
        soil.id,
        soil.properties,
        curves=[curve, *(other for other in soil.curves if other.kind != "retention")],
        fits=fits + [fit for fit in soil.fits if fit.model.kind != "retention"],
        reported=soil.reported,
        prediction=prediction,
    )
