"""A whole workbook in the form, and a project's inputs out to Excel and back."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from streamlit.testing.v1 import AppTest

import locopt
from locopt.exports.inputs import inputs_workbook, template
from locopt.problem.layers import LAYERS
from locopt.problem.tables import area_table
from locopt.projects.examples import EXAMPLES
from locopt.projects.uploads import Brought, cleared, left_behind, with_brought
from locopt.readers.choices import Upload
from locopt.readers.workbook import contents_of
from locopt.ui.upload.book import BookDraft
from locopt.ui.upload.draft import Draft
from tests.readers.files import read, workbook
from tests.readers.test_all_sheets import MARKETS, SITES, SOUTH, TODAY

NETWORK = "Ukraine network"


def book_of(content):
    draft = Draft("markets", None, True)
    draft.bring(Upload("inputs.xlsx", content))
    return BookDraft(draft, contents_of(draft.upload))


def saved(inputs):
    matrix = inputs.distance_source if isinstance(inputs.distance_source, locopt.Matrix) else None
    return inputs_workbook(inputs.tables, matrix, geographic=inputs.geographic)


def brought_back(inputs, content=None):
    return with_brought(inputs, book_of(content or saved(inputs)).brought())[0]


def assert_same(before, after):
    assert after.tables.keys() == before.tables.keys()
    assert after.geographic == before.geographic
    for name, table in before.tables.items():
        for column, cells in table.items():
            if column == "geometry":
                assert shapely.equals_exact(cells, after.tables[name][column], 1e-9, normalize=True).all()
            elif cells.notna().any() and (cells.dtype != bool or cells.any()):
                pd.testing.assert_series_equal(after.tables[name][column], cells, check_dtype=False)


@pytest.mark.parametrize("title", EXAMPLES)
def test_an_example_comes_back_whole_with_its_costs(title):
    before = EXAMPLES[title].inputs()
    if before.tables:
        after = brought_back(before)
        assert_same(before, after)
        assert (after.model_name, after.costs) == (before.model_name, before.costs)
    else:
        assert book_of(saved(before)).brought() is None


def test_awkward_inputs_come_back_whole():
    names = ["=1+1", "007", "Total", 'Ash, "the" elder']
    markets = pd.DataFrame(
        {"name": names, "x": [30.1, 30.2, 30.3, 30.4], "y": 50.4, "demand": [1.5, 0, 3, 1e-7]}
    )
    markets["Sales"] = pd.array(["9", "8", "7", "6"], "str")
    park = shapely.Point(30.5, 50.5).buffer(0.01, quad_segs=900)  # more text than a cell holds
    before = EXAMPLES["Kyiv"].inputs().with_table("markets", markets)
    before = before.with_table("forbidden", area_table("forbidden", [park]))
    trips = pd.DataFrame([[np.inf, 1], [2, 0], [np.inf, 4], [5, 6]], names, names[:2])
    before = replace(before, distance_source=locopt.Matrix(trips, unit="minutes"))
    after = brought_back(before)
    assert_same(before, after)
    assert after.distance_source.frame.loc[names, names[:2]].equals(before.distance_source.frame)
    assert after.distance_source.unit == "minutes"


def test_edits_in_excel_come_in_and_an_emptied_sheet_empties_its_layer():
    before, file = EXAMPLES[NETWORK].inputs(), io.BytesIO()
    book = openpyxl.load_workbook(io.BytesIO(saved(before)))
    book["Candidates"].delete_rows(2, 100)
    book["Markets"]["A2"] = "Renamed"
    book.save(file)
    after = brought_back(before, file.getvalue())
    assert after.tables.keys() == before.tables.keys() - {"candidates"}
    assert after.tables["markets"]["name"][0] == "Renamed"


@pytest.mark.parametrize("geographic", [True, False])
@pytest.mark.parametrize("name", [*LAYERS, "distances"])
def test_each_template_reads_back_without_a_doubt(name, geographic):
    book = book_of(template(name, geographic=geographic))
    assert set(book.filled().values()) == {"markets", name}
    doubts = {doubt for draft in book.drafts().values() for doubt in draft.outcome().report.doubts}
    assert book.brought() is not None
    assert doubts <= (set() if geographic else {"crs"})


def page(book):
    from locopt.ui.upload.book import show_sheets

    show_sheets(book)


def test_a_sheets_kind_and_a_columns_role_can_be_changed():
    sites = [[*SITES[0][:3], "Cost per pallet"], *SITES[1:]]
    book = book_of(workbook({"Customers": MARKETS, "Candidates": sites, "Misc": TODAY}))
    app = AppTest.from_function(page, args=(book,), default_timeout=60).run()

    def choose(label, value):
        next(box for box in app.selectbox if box.label.startswith(f"**{label}**")).set_value(value).run()
        assert not app.exception

    assert "handling" not in book.brought().readings["candidates"].table
    choose("Cost per pallet", "handling")
    choose("Misc", "existing")
    readings = book.brought().readings
    assert list(readings["candidates"].table["handling"]) == [500, 400]
    assert list(readings["existing"].table["name"]) == ["Old"]


@pytest.mark.parametrize(("place", "is_asked"), [("40.7,-74.0", True), ("49.84,24.03", False)])
def test_only_markets_elsewhere_raise_the_question_of_the_other_layers(place, is_asked):
    inputs = replace(EXAMPLES[NETWORK].inputs(), example=None)
    behind = left_behind(inputs, Brought("new.csv", {"markets": read(f"name,lat,lon\na,{place}\n")}))
    assert bool(behind) == is_asked
    assert any("supplier" in words for words in behind) == is_asked
    assert (cleared(inputs).tables, cleared(inputs).costs) == ({}, inputs.costs)


def test_a_layer_may_have_several_sheets():
    book = book_of(workbook({"Customers": MARKETS, "More": SOUTH}))
    book.choose("More", "markets")
    inputs = with_brought(EXAMPLES[NETWORK].inputs(), book.brought())[0]
    assert list(inputs.table("markets")["name"]) == ["Ash", "Birch", "Cedar"]
