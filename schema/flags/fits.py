"""The flags of fits and their parameters, each with its meaning."""

FLAGS: dict[str, str] = {
    "at_bound": "The parameter named after the colon ended on one of its bounds",
    "poorly_determined": "The data hardly fix the parameter named after the colon",
    "not_converged": "The search was still creeping when it reached its limit of steps",
    "poor_fit": "R² is below 0.8",
    "dry_end_missed": "The many wet points outweigh the few above 300 kPa, which the fit misses: do not use it there",
    "weighted": "Each point was weighted by its `uncertainty`, and so are the RMSE and R²",
    "constrained": "A parameter was fixed or bounded with `claybase fix`",
    "assumed_specific_gravity": "Gs was assumed: by the lab, or as 2.65 where none is stored",
    "assumed_parameter": "Rests on a published parameter set with an assumed value",
    "flooded_partway": "Only the points after flooding were fitted",
    "e_0_fitted": "The loading curve starts above the stated e₀, as after swelling on flooding, so e₀ was fitted",
    "pairing_assumed": "Of several inundated tests, the twin was taken by order. Give each pair one `curve` name",
    "assumed_inundated": "The file does not say that the test was inundated",
    "drier_than_retention_fit": "Points of K were left out, since they are drier than the retention fit ever gets",
    "retention_of_other_path": "The conductivity fit rests on a retention curve of the other path, drying or wetting",
    "extrapolated": "Lies outside the measured range",
}
