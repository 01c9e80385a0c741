import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from locopt.readers.account import fates, roles
from tests.readers.files import read, refusal
from tests.readers.styles import written

SEEDS = st.integers(0, 10**9)


def assert_places(reading, places):
    assert list(reading.table["name"]) == [name for name, *_ in places]
    np.testing.assert_allclose(
        reading.table[["x", "y", "demand"]], [rest for _, *rest in places], rtol=0, atol=1e-5
    )


@settings(max_examples=120)
@given(SEEDS)
def test_a_table_in_any_style_reads_back_and_is_accounted_for(seed):
    table = written(seed)
    reading = read(table.content)
    assert_places(reading, table.places)
    rows = fates(reading.report)
    assert rows["used"] == table.rows
    assert sorted(row for own in rows.values() for row in own) == list(
        range(1, table.rows[-1] + table.style["total"] + 1)
    )
    assert {"name", "demand"} <= set(roles(reading.report).values())


@settings(max_examples=60)
@given(SEEDS)
def test_one_spoilt_cell_is_refused_by_its_row_and_the_rest_reads_back(seed):
    table = written(seed, spoil=True)
    error = refusal(table.content)
    assert list(error.report.bad_rows) == [table.spoilt]
    assert f"row {table.spoilt}: " in str(error)
    rest = [place for place, row in zip(table.places, table.rows, strict=True) if row != table.spoilt]
    assert_places(read(table.content, skip_bad_rows=True), rest)
