import pandas as pd
from hypothesis import example, given, settings
from hypothesis import strategies as st

from locopt.exports.delimited import csv_bytes
from tests.readers.files import read

TRAPS = ["O'Neil", "A & B <north>", "x${y}", "{{ x }}", "{% y", "</script>", "=1+1", "**b**", "a`b", '="007"']
NAMES = st.text("'=+-@\",;ažЇ1. ", min_size=1, max_size=6).map(str.strip).filter(bool)


@settings(max_examples=20)
@given(st.lists(NAMES, min_size=1, max_size=4), st.floats(-1e9, 1e9), st.floats(1e-9, 1e15))
@example(TRAPS, -1.234, 1.234)
def test_an_exported_table_uploads_unchanged(names, x, demand):
    table = pd.DataFrame({"name": names, "x": x, "y": -2.0, "demand": demand, "=note": names})
    pd.testing.assert_frame_equal(read(csv_bytes(table)).table, table, check_exact=True)


def test_columns_that_were_set_aside_stay_aside():
    reading = read("name,x,y,load,lon (file),lat (file)\na,1,2,30,17.1,48.2\n")
    assert list(reading.table.iloc[0]) == ["a", 1, 2, 30, "17.1", "48.2"]
