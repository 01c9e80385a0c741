import re

import pytest
import shapely

import locopt
from locopt.problem.tables import area_table
from locopt.projects.edits import with_row
from locopt.ui.tables import _as_text, _changed, _EditorState, _numbers, _read, _with_optional_columns
from tests.projects.samples import line


def test_changes_find_their_rows_by_place_and_a_blank_demand_is_not_guessed():
    added = [{}, {"name": "New", "x": 5, "y": 6}]
    changes = {"edited_rows": {2: {"demand": 7}}, "deleted_rows": [0], "added_rows": added}
    table = _changed(line().tables["markets"], "markets", changes)
    assert table["name"].tolist() == ["=1+1", "C", "New"]
    assert table["demand"].tolist()[:2] == [1, 7]
    with pytest.raises(locopt.InputError, match=r"row 3 \(New\): demand is blank"):
        _ = line().with_table("markets", table).problem


def pasted(*texts, added=(), stored=None):
    """The demands after a paste into the first rows; what was said; and whether the editor shows them."""
    table = line().tables["markets"]
    rows = {row: {"demand": text} for row, text in enumerate(texts)}
    changes = {"edited_rows": rows, "deleted_rows": [], "added_rows": [{"demand": text} for text in added]}
    numbers, editor = _numbers(table, "markets", False), _EditorState("key", table, table, table)
    changes, said, is_faithful = _read(changes, numbers, editor, table if stored is None else stored)
    return _changed(table, "markets", changes)["demand"].tolist(), " ".join(said), is_faithful


def test_pasted_numbers_are_read_as_a_column_of_a_file():
    assert pasted("12,5", "1.234,5", "1 500", added=["0,1"]) == ([12.5, 1234.5, 1500, 0.1], "", True)
    assert pasted("12,5", "1.500") == ([12.5, 1500, 1], "", False)
    assert pasted("1.500")[:2] == (
        [1.5, 1, 1],
        'Demand: "1.500" was read as 1.5. If it means 1500, write that.',
    )


@pytest.mark.parametrize(
    ("texts", "said"), [(["many", "-2"], "Write a number.*0 or more"), (["2 t", "500 kg"], "in one unit")]
)
def test_a_refused_cell_keeps_its_number_and_the_others_are_taken(texts, said):
    demands, told, is_faithful = pasted(*texts, "7")
    assert (demands, is_faithful) == ([10, 1, 7], False)
    assert re.search(said, told)


def test_a_refused_cell_keeps_what_was_entered_in_it_before():
    stored = with_row(line((3.0, 1.0, 1.0)).tables["markets"], "markets", {"demand": 8.0})
    assert pasted("?", added=["?"], stored=stored)[0] == [3, 1, 1, 8]


def test_supplies_sort_as_numbers_though_they_are_text():
    table = area_table("districts", [shapely.box(0, 0, 1, 1)] * 4).assign(demand=[1500, 20.5, 3, 20])
    shown = _as_text(table, "districts", _numbers(table, "districts", False))
    assert shown["demand"].sort_values().str.strip().tolist() == ["3", "20", "20.5", "1,500"]


def test_a_blank_text_column_takes_text_and_a_closing_cost_may_be_negative():
    table = _with_optional_columns(line().tables["markets"][["name", "x", "y"]], "existing")
    entered = {
        "edited_rows": {0: {"option": "large", "closing_cost": "-500"}},
        "deleted_rows": [],
        "added_rows": [],
    }
    editor = _EditorState("key", table, table, table)
    changes, said, _ = _read(entered, _numbers(table, "existing", False), editor, table)
    row = _changed(table, "existing", changes).iloc[0]
    assert (row["option"], row["closing_cost"], said) == ("large", -500, [])


def test_a_column_that_is_only_carried_along_keeps_its_text():
    table = line().tables["markets"].assign(may_close=["in 2030", "", "never"])
    assert _with_optional_columns(table, "existing")["may_close"].equals(table["may_close"])
