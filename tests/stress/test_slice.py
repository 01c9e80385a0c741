"""The first cases of each family. `python -m tests.stress` runs the whole campaign."""

import pytest

from tests.stress.campaign import campaign, seeds_of
from tests.stress.draw.families import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
def test_the_first_cases_have_no_fault(family):
    table, faults = campaign(seeds_of(0, 6 + round(4 * FAMILIES[family][1]), family), jobs=1)
    assert faults == {}
    assert table.loc["all", "proved"] > 0
