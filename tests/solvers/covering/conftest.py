from unittest.mock import patch

import pytest

from locopt.solvers.covering import center, intervals, maximal, row_generation, screening


@pytest.fixture(autouse=True, scope="module")
def small_covers_are_large():
    with (
        patch.multiple(maximal, _PAIRS_TO_SCREEN=0, _PAIRS_TO_SCREEN_FOR_A_TARGET=0),
        patch.multiple(screening, _SAMPLE_CELLS=30, _SAMPLE_SITES=0, _SAMPLE_SITES_EACH=2),
        patch.object(intervals, "_MARKETS_A_TOUR", 7),
        patch.multiple(center, _PAIRS_TO_RELAX=0, _FEW_SITES=3),
        patch.multiple(row_generation, _LEAST_CELLS_TO_BRANCH=0, _FEW_ROWS=6),
    ):
        yield
