"""Whether a table holds a test that claybase does not handle."""

import numpy as np

from claybase.pipeline.readers.cells.numbers import rough_column
from claybase.pipeline.readers.layout.tables import Table
from claybase.pipeline.readers.vocabulary.extras import as_extra
from claybase.pipeline.readers.vocabulary.other_tests import OTHER_TESTS, OtherTest


def _has_a_reading_for_each_load(table: Table) -> bool:
    """Then a column of times only says how long each load was held."""
    for i, header in enumerate(table.headers):
        if as_extra(header).name in ("net_stress", "pressure?", "net_normal_stress", "surcharge"):
            stress = rough_column(table.columns[i])
            new_load = np.diff(stress) != 0
            for names in (table.columns[j][: len(stress)] for j in table.named("sample")):
                new_load |= (names[1:] != names[:-1]) & (names[1:] != "")
            return 1 + int(np.count_nonzero(new_load & ~np.isnan(stress[1:]))) > len(stress) / 2
    return any(len(set(table.columns[i]) - {""}) > max(1, len(table.rows) / 2) for i in table.named("sample"))


def other_test_in(table: Table) -> OtherTest | None:
    """The test that a table holds, if it is one that claybase does not handle."""
    for test in OTHER_TESTS:
        if test.fits(table.headers) and not (test.logs_one_load and _has_a_reading_for_each_load(table)):
            return test
    return None
