import io
from dataclasses import replace

import openpyxl
import pytest

from locopt.projects.comparison import Comparison
from tests.projects.samples import line, rich_project, solved


@pytest.fixture(scope="module")
def comparison():
    median = replace(line((10.0, 2.0, 1.0)), model_name="p-median")
    return Comparison({"<one>": solved(median.with_settings(p=1)), "=two": solved(median.with_settings(p=2))})


def test_figures_come_with_their_differences(comparison):
    assert comparison.figures.iloc[0, 2:].tolist() == [330, 30, -300]
    assert "(-300, -90.9%)" in comparison.figures_in_words["=two"][0]


def test_only_what_differs_is_listed(comparison):
    assert comparison.differing_settings.to_numpy().tolist() == [["Storages", "1", "2"]]
    assert comparison.common_sites == 1
    assert comparison.sites["Site is"].tolist() == ["in all", "in 1 of 2"]
    assert comparison.changing_markets["Market"].tolist() == ["=1+1", "C"]


def test_free_storages_are_matched_by_place_and_not_by_name():
    left, both = line((1.0, 1.0, 10.0)), line((5.0, 1.0, 10.0)).with_settings(p=2)
    compared = Comparison({"A": solved(left), "B": solved(both)})
    assert compared.sites.iloc[0].tolist() == ["in all", "S1", "S2"]
    assert compared.changing_markets["Market"].tolist() == ["Žilina"]
    assert ["Markets", "3", "3, edited"] in compared.differing_settings.to_numpy().tolist()


def test_names_stay_text_in_the_exports(comparison):
    heading = openpyxl.load_workbook(io.BytesIO(comparison.workbook()))["Sites"]["C1"]
    assert (heading.value, heading.data_type) == ("=two", "s")
    assert "<one>" not in comparison.html()
    assert "&lt;one&gt;" in comparison.html()


def test_plans_of_any_models_can_be_compared():
    scenarios = rich_project().scenarios
    page = Comparison(scenarios).html()
    assert all(name in page for name in scenarios)


def test_the_order_of_free_and_chosen_sites_does_not_change_what_is_common():
    free = solved(line((1000.0, 1.0, 1.0)).with_settings(squared=True))
    chosen = solved(replace(line(), model_name="p-center").with_settings(p=2))
    assert 0 < free.plan.storages["x"][0] < 0.5
    for pair in ({"A": free, "B": chosen}, {"B": chosen, "A": free}):
        assert Comparison(pair).common_sites == 1
        assert Comparison(pair).figures.set_index("Figure").loc["Total demand × distance"].notna().all()


def test_sites_are_the_same_by_their_distance_on_the_globe():
    def heaviest_at(x):
        markets = line((100.0, 1.0, 1.0)).tables["markets"].assign(x=[x, 178.0, -178.0], y=-30.0)
        return solved(replace(line(), geographic=True).with_table("markets", markets))

    def common(one, other):
        return Comparison({"A": heaviest_at(one), "B": heaviest_at(other)}).common_sites

    assert common(178.5, 179.5) == 0  # 96 km apart, among markets that span 385 km
    assert common(179.999, -179.999) == 1
