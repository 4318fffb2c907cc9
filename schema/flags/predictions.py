"""The flags of predictions, each with its meaning."""

FLAGS: dict[str, str] = {
    "outside_range": "A predictor lies outside the range of the tests behind the correlation",
    "outside_selection": "The sample is not among those that the correlation selects",
    "member": "The sample's own test is in the correlation, so this is no independent prediction",
    "assumed_predictor": "A predictor was not measured: it is assumed, or worked out with an assumed Gs or activity",
    "doubtful_predictor": "The named predictor is itself in doubt",
    "coarse_soil": "This is a sand or a non-plastic soil, while the correlation rests on clays and silts",
    "soft_soil": "e₀ is above 1.5, where sites differ most: Cc is higher in sensitive clays, and lower in organic",
    "dry_soil": "w is too low for a saturated soil, so the index is likely to be higher: give e₀ or the dry density",
    "above_short_test": "Its own oedometer test stopped short of 400 kPa, and the prediction is kept above that Cc",
    "local_tests_not_used": "Tests at its site do not calibrate it, as they or it lack e₀ and w: compare it with them",
    "local_tests_far_off": "Most tests at its site are too far from the library to count. If they are right, it is not",
    "fine_earth_only": "Over 15% of the soil is gravel, and the prediction is for the part finer than 2 mm",
    "plastic_clay": "The library's curves are of shallow soils. An intact or compacted clay can stay far wetter",
    "light_soil": "The library's lightest soils are loose topsoils. A peat or a soft clay can stay far wetter",
    "from_wetting_points": "Its own retention points are of wetting, so on drying it holds more water",
    "no_predictor": "Nothing that bears on it is known of this sample, so it is that of an average soil of the site",
}
