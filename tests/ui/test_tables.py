import pytest

import locopt
from locopt.ui.tables import _changed
from tests.projects.samples import line


def test_changes_find_their_rows_by_place_and_a_blank_demand_is_not_guessed():
    added = [{}, {"name": "New", "x": 5, "y": 6}]
    changes = {"edited_rows": {2: {"demand": 7}}, "deleted_rows": [0], "added_rows": added}
    table = _changed(line().tables["markets"], "markets", changes)
    assert table["name"].tolist() == ["=1+1", "C", "New"]
    assert table["demand"].tolist()[:2] == [1, 7]
    with pytest.raises(locopt.InputError, match=r"row 3 \(New\): demand is blank"):
        _ = line().with_table("markets", table).problem
