import numpy as np
import pytest

from locopt.solvers.metric import cost_table, embed
from locopt.solvers.nearest import SiteTree

LAYOUTS = {
    "plane": (False, lambda xy: xy),
    "tiny": (False, lambda xy: xy * 1e-170),
    "many scales": (False, lambda xy: 10.0 ** (100 * xy - 50)),
    "duplicates": (False, lambda xy: (4 * xy).round()),
    "one place": (True, lambda xy: 0 * xy),
    "globe": (True, lambda xy: (xy - 0.5) * [360, 180]),
    "antipodes": (True, lambda xy: 1e-5 * xy + [180 * (len(xy) == 300), 0]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("rank", "priced", "squared"), [(0, 0, False), (7, 0, False), (0, 1, True), (1, 1, False)]
)
def test_the_tree_gives_the_figures_of_the_whole_table(layout, rank, priced, squared):
    (sphere, spread), random = LAYOUTS[layout], np.random.default_rng(0)
    points, sites = (embed(spread(random.random((count, 2))), sphere) for count in (300, 500))
    prices = priced * random.normal(0, 0.2, len(sites))
    table = cost_table(points, sites, sphere, squared) + prices
    site, offer = SiteTree(sites, sphere, prices, squared).nearest(points, rank)
    assert np.array_equal(offer, np.sort(table, axis=1)[:, rank])
    assert np.array_equal(offer, table[np.arange(len(points)), site])
