from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from locopt import InputError, Problem, Weber
from locopt.studies import study_rectangle
from tests.studies.cases import example, places, scattered

STORES = example("Six stores")[0]


@pytest.fixture(scope="module")
def study():
    return study_rectangle(STORES, Weber())


def test_the_six_stores_come_out_as_in_the_paper(study):
    rows = study.table.set_index("case")[["x", "y", "cost"]]
    assert rows.loc["t = 1"].tolist() == pytest.approx([17.5673, 15, 3058.945149], abs=1e-4)
    assert rows.loc["Nothing forbidden"].tolist() == pytest.approx([20.2269, 22.5511, 3022.615208], abs=1e-4)
    assert rows.loc["t = 0", "x"] == 10
    assert "agrees with the polygon solver" in study.conclusion
    assert "costs 1.2% more" in study.conclusion


def test_each_band_of_the_map_holds_the_points_that_cost_what_it_says(study):
    markets, below = STORES.markets, 0.0
    xy = np.random.default_rng(0).uniform(-25, 75, (8000, 2))
    costs = (
        np.linalg.norm(xy[:, None] - markets[["x", "y"]].to_numpy(), axis=2) @ markets["demand"].to_numpy()
    )
    for band, more in zip(study.surface.bands, (1, 2, 5, 10, 20, 50, 100, 200), strict=True):
        area = shapely.MultiPolygon([(rings[0], rings[1:]) for rings in band["polygons"]])
        within, limit = costs[shapely.contains_xy(area, *xy.T)], 3058.945149 * (1 + more / 100)
        assert band["label"] == f"Up to {more}% more: {limit:,.0f}"
        assert below * 0.999 <= within.min() <= within.max() <= limit * 1.001
        below = limit


@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(0, 3), st.booleans(), st.booleans())
def test_each_answer_satisfies_the_pyomo_program_and_the_best_is_the_polygon_solvers(
    seed, count, geographic, squared
):
    random = np.random.default_rng([seed, 1])
    middles, halves = random.uniform([13, 48], [17, 52], (count, 2)), random.uniform(0.3, 3, (count, 2))
    boxes = shapely.box(*(middles - halves).T, *(middles + halves).T)
    study = study_rectangle(scattered(seed, 7, geographic, forbidden=list(boxes)), Weber(squared=squared))
    stated, tried = study.models["Big-M program"], study.table[: 2**count]
    assert tried["cost"].min() == pytest.approx(study.table["cost"][2**count], rel=1e-6)
    for number, row in enumerate(tried.itertuples()):
        stated.x[0].value, stated.y[0].value = row.x, row.y
        stated.t.set_values({r: number >> (count - 1 - r) & 1 for r in range(count)})
        assert all(constraint.lslack() > -1e-9 for constraint in stated.outside.values())
        assert pyo.value(stated.cost) == pytest.approx(row.cost)


def test_a_market_that_outweighs_all_others_gets_the_storage_exactly():
    problem = Problem(places((0.3, 0.7, 1e9), (3, 4, 1), (9, 1, 1)), geographic=False)
    study = study_rectangle(problem, Weber())
    assert study.table[["x", "y", "excess"]].iloc[0].tolist() == [0.3, 0.7, 0]


def test_m_grows_with_the_rectangle_where_the_papers_would_cut_off_the_optimum():
    problem = Problem(places((0, 4, 1)), geographic=False, forbidden=[shapely.box(-500, -5, 500, 5)])
    study = study_rectangle(problem, Weber())
    assert study.table["cost"][:2].tolist() == pytest.approx([500, 1])
    assert "at most 250,000, so the paper's M = 1,000 would cut off allowed ground" in study.notes[1]


def test_an_area_of_another_shape_is_boxed_and_the_price_of_that_is_shown():
    problem = Problem(
        places((0, 0, 1)), geographic=False, forbidden=[shapely.Polygon([(2, 0), (0, 2), (-2, 0), (0, -2)])]
    )
    study = study_rectangle(problem, Weber(p=2))
    assert study.table["cost"].tolist() == pytest.approx([2, 2, 2, 2**0.5, 0])
    assert "Left out: the other storages." in " ".join(study.notes)


def test_the_seam_between_two_rectangles_is_reported_as_a_difference():
    halves = [shapely.box(10, 15, 20, 40), shapely.box(20, 15, 35, 40)]
    study = study_rectangle(replace(STORES, forbidden=halves), Weber())
    assert study.conclusion.endswith("3,058.945, as it allows the line where two rectangles meet.")


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (replace(STORES, forbidden=[shapely.box(k, 0, k + 0.5, 1) for k in range(7)]), "Keep the 6"),
        (Problem(places((179, 0, 1), (-179, 0, 1)), geographic=True), "180th meridian"),
    ],
)
def test_what_cannot_be_studied_is_refused_with_a_remedy(problem, words):
    with pytest.raises(InputError, match=words):
        study_rectangle(problem, Weber())
