"""The flags that the readers give to curves and samples, each with its meaning."""

SPECIMEN_FLAGS = {name: f"{name}_specimen" for name in ("remoulded", "compacted", "slurry")}
"""By preparation, the flag of a test that does not stand for the natural ground."""

FLAGS: dict[str, str] = {
    "oversaturated": "Sr exceeds 100%",
    "above_porosity": "θ exceeds the porosity that the stored properties give",
    "not_monotonic": "A point moves against the curve's trend by more than 5% of its range",
    "path_assumed": "The file does not say whether the soil was dried or wetted, so drying is assumed",
    "unloading_assumed": "The stress only falls, so unloading is assumed",
    "other_liquid": "UNSODA's keywords say that it may have been measured with an oil, not water",
    "path_inferred": "The curve was split from a series that turns back on itself",
    "order_stated": "The file numbers its increments, so their order is kept whatever the void ratios do",
    "coarse_void_ratios": "The void ratios are rounded too coarsely to give a slope, so no index is derived from them",
    "computed_initial_void_ratio": "e₀ is not given, and is computed from the specimen's densities",
    "borrowed_values": "Its void ratios rest on a Gs, e₀ or density from another file or from an edit, and follow that",
    "differs_from_readings": "The laboratory's worked column is stored, and does not agree with its raw readings",
    "specimen_inferred": "The curve was split from a series that starts over, as two specimens under one name do",
    "uncertainty_incomplete": "Some points have no uncertainty above zero, so its fits are not weighted",
    "replicates_joined": "The series starts over on much the same curve, and is kept as one",
    "remoulded_specimen": "The specimen was remoulded, so it does not stand for the natural ground",
    "compacted_specimen": "The specimen was compacted, so it does not stand for the natural ground",
    "slurry_specimen": "The specimen was made from a slurry, so it does not stand for the natural ground",
    "held_at_suction": "The oedometer test was run at a suction, so it is stiffer than the flooded soil",
    "retained_as_passing": "The percentage given as passing 425 µm is the one retained, as the file's gradings show. "
    "The grading's is taken, or else the rest to 100%",
    "passing_below_fines": "Less is said to pass 425 µm than passes 63 µm, so the grading's figure is taken",
    "may_be_retained": "The percentage given as passing 425 µm may be the one retained, as others of the file seem to "
    "be, so it is not used",
    "e_0_overruled": "The stated e₀ is not the one that the test's other figures agree on, so theirs is taken",
    "e_0_disagrees": "The stated e₀ is not the one that the specimen's densities or first increment give",
    "order_overruled": "The increments are put in the order that their loads or void ratios show, not by their numbers",
    "flooded_at_unknown_load": "The specimen was flooded under a load that the file does not show, so its collapse "
    "cannot be told from its compression",
    "pooled": "`claybase pool` made this curve of several; each point keeps its file and row",
    "suction_mismatch": "Some conductivities stand at a pF over 0.3 from the retention curve's at their θ",
    "implausible": "The curve fails a check of the reading as a whole, and was stored with --insist",
    "likely_missing_code": "A value such as 999 is more likely a code for missing than a measurement",
    "wrong_ring_volume": "θ is far too low for a soil near saturation, as when the ring's volume is entered wrongly",
    "duplicate": "The row repeats an earlier one, so it counts once",
    "implies_oversaturation": "w and e₀ imply more water than there are voids, so one of them is doubtful",
}
