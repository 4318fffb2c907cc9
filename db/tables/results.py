"""What is computed from a sample's own data: fits, derived values and classes."""

from sqlalchemy import CheckConstraint, Column, Float, ForeignKey, Integer, Text

from claybase.db.tables.common import FLAGS, keyed_table, one_of, versioned_table
from claybase.schema.kinds import STATUSES

own_model = versioned_table(
    "own_model",
    Column("name", Text, nullable=False, doc="A user's own model"),
    Column("parameters", Text, nullable=False, doc="The names of its parameters, joined by spaces"),
    Column("toml", Text, nullable=False, doc="Its definition"),
)

fit = versioned_table(
    "fit",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("curve_id", ForeignKey("curve.id"), index=True),
    Column("origin", Text, nullable=False, doc="`fitted` here from points, or `published`"),
    Column("model", Text, nullable=False, doc="The [model](models.md)"),
    Column("y_name", Text, doc="The quantity on y"),
    Column("status", Text, nullable=False, doc="`ok`, `too_few_points`, `missing_input` or `failed`"),
    Column("reason", Text, doc="Why the status is not `ok`"),
    Column("flags", Text, nullable=False, doc=FLAGS),
    Column("fingerprint", Text, nullable=False, doc="Digest of everything that the fit rests on"),
    Column("n_points", Integer, doc="Number of points"),
    Column("n_free", Integer, doc="Number of fitted parameters, k"),
    Column("sse", Float, doc="Sum of squared residuals in y, with any weights; for conductivity, in log₁₀ K"),
    Column("rmse", Float, doc="Root mean square residual; for conductivity, in log₁₀ K"),
    Column("r2", Float, doc="Coefficient of determination"),
    Column("aicc", Float, doc="Corrected Akaike criterion on the k free parameters; null when n ≤ k + 1"),
    one_of("origin", ("fitted", "published")),
    one_of("status", STATUSES),
    CheckConstraint("(origin = 'published') = (curve_id IS NULL)", name="curve"),
    CheckConstraint("(origin = 'fitted' AND status = 'ok') = (sse IS NOT NULL)", name="sse"),
)

parameter = keyed_table(
    "parameter",
    Column("fit_id", ForeignKey("fit.id"), primary_key=True),
    Column("name", Text, primary_key=True, doc="The parameter"),
    Column("value", Float, nullable=False, doc="The value"),
    Column("unit", Text, nullable=False, doc="Unit of `value`"),
    Column("std_error", Float, doc="Standard error; null where it is fixed or the data cannot see it"),
    Column("ci_low", Float, doc="Lower end of the 95% interval"),
    Column("ci_high", Float, doc="Upper end of the 95% interval"),
    Column("fixed", Integer, nullable=False, doc="1 where it was given or published, not fitted"),
    Column("flags", Text, nullable=False, doc=FLAGS),
    Column("correlations", Text, doc="JSON object of its correlation with each later parameter of the fit"),
)

derived_value = versioned_table(
    "derived_value",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("curve_id", ForeignKey("curve.id")),
    Column("name", Text, nullable=False, doc="[Derived value](#derived-values)"),
    Column("value", Float, doc="The value"),
    Column("unit", Text, nullable=False, doc="Unit of `value`"),
    Column("ci_low", Float, doc="Lower end of the 95% interval"),
    Column("ci_high", Float, doc="Upper end of the 95% interval"),
    Column("stress_low", Float, doc="Lowest stress that it holds for, in kPa"),
    Column("stress_high", Float, doc="Highest stress that it holds for, in kPa"),
    Column("method", Text, nullable=False, doc="How it was computed"),
    Column("flags", Text, nullable=False, doc=FLAGS),
    Column("reason", Text, doc="Why the value is null"),
    Column("fit_ids", Text, nullable=False, doc="JSON list of the fits that it came from"),
    CheckConstraint("value IS NOT NULL OR reason IS NOT NULL", name="reason"),
)

sample_class = versioned_table(
    "sample_class",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("plasticity_index", Float, doc="I_P = w_L − w_P, in %"),
    Column("liquidity_index", Float, doc="I_L = (w − w_P)/I_P"),
    Column("activity", Float, doc="I_P over the clay fraction"),
    Column("uscs", Text, doc="Group symbol of the whole soil in the Unified Soil Classification System"),
    Column("uscs_fines", Text, doc="Group symbol of its fines, from the plasticity chart"),
    Column("bs5930", Text, doc="Class on the plasticity chart of BS 5930"),
    Column("volume_change_potential", Text, doc="Shrink–swell potential, from the modified plasticity index"),
    Column("collapse_class", Text, doc="Degree of collapse, from the measured collapse index"),
    Column("texture", Text, doc="USDA texture class"),
    Column("collapse_screen", Text, doc="Whether its density and liquid limit leave room for collapse"),
    Column("modified_plasticity_index", Float, doc="I_P times the fraction passing 425 µm, in %"),
    Column("liquidity_index_425", Float, doc="I_L of the part that passes 425 µm, with coarser grains taken as dry"),
    Column("flags", Text, nullable=False, doc=FLAGS),
)
