"""The versions of each correlation, with their coefficients, members and scores."""

from sqlalchemy import Column, Float, ForeignKey, Integer, Text

from claybase.db.tables.common import keyed_table, versioned_table

definition = versioned_table(
    "definition",
    Column("name", Text, nullable=False, doc="A user's own correlation"),
    Column("toml", Text, nullable=False, doc="Its definition"),
    Column("y_name", Text, doc="The water content whose fits it takes, where the definition leaves that open"),
)

correlation = versioned_table(
    "correlation",
    Column("name", Text, nullable=False, index=True, doc="The correlation"),
    Column("version", Integer, nullable=False, doc="0 is as published or shipped; refits count from 1"),
    Column("formula", Text, nullable=False, doc="The form, with its units"),
    Column("scale", Text, nullable=False, doc="What errors are measured in: `y`, `ln y` or `√ y`"),
    Column("validity", Text, doc="The members' range of each predictor"),
    Column("fingerprint", Text, nullable=False, doc="Digest of its members and their values"),
    Column("n", Integer, doc="Number of samples or, with a `group`, of groups"),
    Column("r2", Float, doc="Coefficient of determination"),
    Column("rmse", Float, doc="Root mean square residual"),
    Column("loo_rmse", Float, doc="RMSE on `scale`, leaving out each sample or, with a site effect, each site"),
    Column(
        "published_rmse", Float, doc="RMSE of the published coefficients or the textbook formula on the same members"
    ),
    Column("n_members", Integer, doc="Number of samples, also where they are in groups"),
)

coefficient = keyed_table(
    "coefficient",
    Column("correlation_id", ForeignKey("correlation.id"), primary_key=True),
    Column("name", Text, primary_key=True, doc="k, a, b, …; `sigma` and `tau`: scatter within and between sites"),
    Column("value", Float, nullable=False, doc="The value"),
    Column("std_error", Float, doc="Standard error"),
    Column("ci_low", Float, doc="Lower end of the 95% interval"),
    Column("ci_high", Float, doc="Upper end of the 95% interval"),
)

estimate = keyed_table(
    "estimate",
    Column("correlation_id", ForeignKey("correlation.id"), primary_key=True),
    Column("json", Text, nullable=False, doc="All that a prediction needs of a shipped correlation's version"),
)

# A correlation may have thousands of members, so they are not written again for each version.
observation = versioned_table(
    "observation",
    Column("name", Text, nullable=False, index=True, doc="The correlation"),
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("site", Text, nullable=False, doc="The source, or its study"),
    Column("predictors", Text, doc="JSON list of all its predictors"),
    Column("y", Float, doc="Its target, in the formula's units"),
    Column("points", Text, doc="For a retention curve, a JSON list of pairs of suction and θ"),
    Column("basis", Text, doc="How its target is known: `measured`, `reported`, `derived`, `fitted` or `published`"),
    Column("content", Text, nullable=False, index=True, doc="Digest by which the same test is known in another file"),
    Column("replicable", Integer, doc="1 where equal tests at one site are replicates, each of which counts"),
    Column("reason", Text, nullable=False, doc="Why it is left out"),
    Column("group_name", Text, doc="Its source and `group`, whose samples count once together"),
)

residual = keyed_table(
    "residual",
    Column("correlation_id", ForeignKey("correlation.id"), primary_key=True),
    Column("sample_id", ForeignKey("sample.id"), primary_key=True),
    Column("residual", Float, nullable=False, doc="Its residual, on `scale`; null in a shipped correlation"),
    Column("loo_residual", Float, doc="Its residual when it is left out, on `scale`"),
    Column("cooks_distance", Float, doc="Cook's distance"),
    Column("influential", Integer, nullable=False, doc="1 where Cook's distance is above 4/n"),
)

# A source of this database has its `source_id`. One that is only behind shipped coefficients has its credit in words.
contribution = versioned_table(
    "contribution",
    Column("name", Text, nullable=False, doc="The correlation"),
    Column("version", Integer, nullable=False, doc="Its latest version"),
    Column("source_id", ForeignKey("source.id")),
    Column("citation", Text, doc="How to cite the data"),
    Column("licence", Text, doc="The terms on which the data may be used"),
    Column("n", Integer, doc="Number of members that are from these data; null for a paper's own coefficients"),
)

score = versioned_table(
    "score",
    Column("quantity", Text, nullable=False, doc="What is predicted"),
    Column("candidate", Text, nullable=False, doc="A correlation, or a chain of them"),
    Column("n", Integer, nullable=False, doc="Number of samples, or of their groups"),
    Column("loo_rmse", Float, nullable=False, doc="Leave-one-out RMSE, in the quantity's unit"),
)
