"""What a planner does on reading a remedy. Each gives the cases that the words can be taken to mean."""

import math
from dataclasses import replace

from tests.stress.oracles.decimals import exact

SHORT = 0.999
"""A figure is rounded to six digits, so this much of it is clearly less."""


def setting(name, times=1, plus=0):
    def follow(case, figure):
        value = figure * times + plus
        if name == "p":
            return [case.under(p=int(value))] if value >= 1 else []
        return [case.under(**{name: value})]

    return follow


def short_of(follow):
    return lambda case, figure: follow(case, figure * SHORT)


def without(*names):
    """Neither the settings nor the sites' own columns."""

    def stripped(sites):
        return sites and [{key: value for key, value in site.items() if key not in names} for site in sites]

    def follow(case, _):
        case = replace(case, existing=stripped(case.existing), candidates=stripped(case.candidates))
        return [case.under(**dict.fromkeys(names))]

    return follow


def _with_figures(case, column, figures):
    """One figure for each of the case's sites."""
    kept = len(case.existing)
    own = [{column: figure} if figure < math.inf else {} for figure in figures]
    case = replace(case, existing=[site | figure for site, figure in zip(case.existing, own, strict=False)])
    if not case.discrete:
        return case.under(capacity=tuple(min(figure, 1e99) for figure in figures))
    offered = [site | figure for site, figure in zip(case.offered(), own[kept:], strict=True)]
    return replace(case, candidates=offered).under(largest=None, **{column: None})


def _one_capacity_changed(case, change):
    """At any one site, the largest first."""
    held = [site["capacity"] for site in case.sites()]
    for row in sorted(range(len(held)), key=lambda row: -held[row]):
        if held[row] < math.inf:
            yield _with_figures(case, "capacity", [*held[:row], change(held[row]), *held[row + 1 :]])


def add_capacity(case, figure):
    return _one_capacity_changed(case, lambda held: float(exact(held) + exact(figure)))


def raise_one_capacity(case, figure):
    return _one_capacity_changed(case, lambda held: max(held, figure))


def lower_min_loads(case, figure):
    """At the existing storages and then the least demanding sites, in order or from the last."""
    sites = case.sites()
    count = case.settings.get("p") or max(1, sum(site["existing"] for site in sites))
    rows = sorted(range(len(sites)), key=lambda row: (not sites[row]["existing"], sites[row]["min_load"]))
    for order in (rows[:count], rows[:count][::-1]):
        loads, left = [exact(site["min_load"]) for site in sites], exact(figure)
        for row in order:
            loads[row], left = max(0, loads[row] - left), max(0, left - loads[row])
        yield _with_figures(case, "min_load", [float(load) for load in loads])
