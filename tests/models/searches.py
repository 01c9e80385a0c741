"""A case for each way of searching, and a model whose reports a test writes itself."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from locopt import FixedCharge, MaxCover, PCenter, PMedian, SetCover, TwoStage, Weber
from locopt.models.discrete.answer import Answer, objective_of
from tests.models.discrete.cases import on_a_line, scattered
from tests.models.stages import places, square

_TOWNS, _VILLAGES = scattered(60, 25), scattered(30, 10)
_FREE = replace(_VILLAGES, candidates=None)
_TWICE = replace(_FREE, markets=pd.concat([_FREE.markets[["x", "y", "demand"]]] * 2, ignore_index=True))
_SUPPLIED = replace(_TOWNS, suppliers=places((0, 0), (100, 60)).assign(capacity=[550, 650]))
_SMALL_NETWORK = replace(scattered(10, 5), suppliers=places((0, 0), (100, 60)))
_CLOSING = replace(_TOWNS, existing=places((5, 5), (9, 9)).assign(closing_cost=[-9000, 300], may_close=True))
_PLANTS = places((0.1, 0.1, 0.3), (0.2, 0.9, 0.3), (0.8, 0.8, 0.2), (0.9, 0.7, 0.2))

CASES = {
    "p-median": (_TOWNS, PMedian(p=6)),
    "capacities": (_TOWNS, PMedian(p=5, capacity=0.202 * _TOWNS.markets["demand"].sum())),
    "single source": (_VILLAGES, PMedian(p=3, capacity=170, single_source=True)),
    "closing": (_CLOSING, FixedCharge(rate=1, fixed_cost=1500)),
    "suppliers": (_SUPPLIED, FixedCharge(rate=1, inbound_rate=0.3, fixed_cost=1500, capacity=400)),
    "pyomo": (_SMALL_NETWORK, FixedCharge(rate=1, fixed_cost=500, capacity=60, direct=True, method="pyomo")),
    "set-cover": (_TOWNS, SetCover(radius=41)),
    "p-center": (_TOWNS, PCenter(p=5)),
    "max-cover": (_TOWNS, MaxCover(p=5, radius=18)),
    "weber": (_FREE, Weber(p=4)),
    "weber, repeated places": (_TWICE, Weber(p=4)),
    "weber, capacities": (_FREE, Weber(p=2, capacity=260)),
    "two-stage": (square(plants=_PLANTS), TwoStage(p=3, trunk_rate=1, grid=12)),
}

LINE = on_a_line([0, 10, 20, 30, 40], candidates=[20, 10, 0])
"""With one storage, its three candidates cost 60, 70 and 100."""


def scripted(script):
    """A p-median whose search is `script(report, run)`, which returns a site and a bound."""

    @dataclass(frozen=True, kw_only=True)
    class Scripted(PMedian):
        def choose(self, instance, run):
            def report(site, bound, objective=None, **changes):
                answer = Answer(np.array([site]), None, **changes)
                run.report("Searching", objective or objective_of(instance, answer), bound, answer)

            site, bound = script(report, run)
            return Answer(np.array([site]), bound)

    return Scripted(p=1)
