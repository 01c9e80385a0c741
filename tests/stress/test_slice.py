"""The first cases of each family. `python -m tests.stress` runs the whole campaign."""

import pytest

from tests.stress.campaign import campaign, seeds_of
from tests.stress.draw.families import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
def test_the_first_cases_have_no_fault(family):
    table, faults = campaign(seeds_of(0, 6 + round(4 * (FAMILIES[family][1] or 15)), family), jobs=1)
    assert faults == {}
    assert table.loc["all", "proved"] > 0


RARE = {
    "a bound from HiGHS that its presolve raised": 22259,
    "advice that only a load at the edge of the tolerance bears out": 25128,
    "a storage a hair from its market": 31014,
    "a speck of supply between tied depots": 40541,
    "a plant that takes only a speck": 42227,
    "a surplus that is only rounding": 46624,
    "a site on the date line, at the edge of the region": 48007,
    "a longest trip of zero between places that coincide": 19753,
    "sizes with free transport, where the nearest storage breaks the tie": 20203,
    "a stop while the service target is being checked": 203246,
    "a target of 100% that only a speck of demand misses": 203957,
    "the same with a single source": 204950,
}


@pytest.mark.parametrize("seed", RARE.values(), ids=RARE)
def test_a_rare_case_has_no_fault(seed):
    assert campaign([seed], jobs=1)[1] == {}
