"""What the tables share: their metadata, the three forms of a table, and checks that follow from the schema."""

from collections.abc import Iterable

from sqlalchemy import CheckConstraint, Column, Float, ForeignKey, Integer, MetaData, Table
from sqlalchemy.schema import SchemaItem

from claybase.schema.quantities import QUANTITIES

metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)

FLAGS = "[Flags](#flags), joined by commas"


def keyed_table(name: str, *items: SchemaItem) -> Table:
    """A table whose primary key is among these columns."""
    return Table(name, metadata, *items, sqlite_with_rowid=False)


def numbered_table(name: str, *items: SchemaItem) -> Table:
    """A table whose rows have an `id`."""
    return Table(name, metadata, Column("id", Integer, primary_key=True), *items)


def versioned_table(name: str, *items: SchemaItem) -> Table:
    """A numbered table that also says between which runs each row is current."""
    return numbered_table(
        name,
        *items,
        Column("run_id", ForeignKey("run.id"), nullable=False, doc="The run that wrote this row"),
        Column("ended_run_id", ForeignKey("run.id"), doc="The run that superseded this row; null while it is current"),
        CheckConstraint("ended_run_id >= run_id", name="life"),
    )


def one_of(column: str, choices: Iterable[str]) -> CheckConstraint:
    listed = ", ".join(f"'{choice}'" for choice in choices)
    return CheckConstraint(f"{column} IN ({listed})", name=column)


def quantity_columns(names: Iterable[str]) -> list[SchemaItem]:
    """A column for each quantity, held within its possible range."""
    items: list[SchemaItem] = []
    for name in names:
        quantity = QUANTITIES[name]
        doc = f"{quantity.description} [{quantity.unit}], from {quantity.low:g} to {quantity.high:g}"
        items.append(Column(name, Float, doc=doc))
        items.append(CheckConstraint(f"{name} BETWEEN {quantity.low:g} AND {quantity.high:g}", name=name))
    return items
