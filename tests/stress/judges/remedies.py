"""What a planner does on reading a remedy. Each takes a case and the parts of the words, and gives a case."""

import math
from dataclasses import replace

from tests.stress.oracles.decimals import exact

SHORT = 0.999
"""A figure is rounded to six digits, so this much of it is clearly less."""

RULES = {
    "--single-source": ("single_source",),
    "--capacity": ("capacity",),
    "--min-load": ("min_load",),
    "--max-distance": ("max_distance",),
    "--service-share": ("service_share", "service_distance"),
}


def setting(*names, times=1):
    return lambda case, figure: case.under(**dict.fromkeys(names, float(figure) * times))


def storages(plus=0):
    return lambda case, figure: case.under(p=int(figure) + plus)


def without(case, rules="--single-source"):
    """Neither the settings nor the sites' own columns."""
    names = [name for flag, settings in RULES.items() if flag in rules for name in settings]

    def stripped(sites):
        return sites and [{key: value for key, value in site.items() if key not in names} for site in sites]

    case = replace(case, existing=stripped(case.existing), candidates=stripped(case.candidates))
    if "the suppliers' capacities" in rules:
        unlimited = [
            {key: value for key, value in each.items() if key != "capacity"} for each in case.suppliers
        ]
        case = replace(case, suppliers=unlimited)
    return case.under(**dict.fromkeys(names))


def _with_figures(case, column, change):
    """Each site's figure after `change(site)`."""
    kept, figures = len(case.existing), [change(site) for site in case.sites()]
    own = [{column: figure} if figure < math.inf else {} for figure in figures]
    case = replace(case, existing=[site | figure for site, figure in zip(case.existing, own, strict=False)])
    if not case.discrete:
        return case.under(capacity=tuple(min(figure, 1e99) for figure in figures))
    offered = [site | figure for site, figure in zip(case.offered(), own[kept:], strict=True)]
    return replace(case, candidates=offered).under(largest=None, **{column: None})


def add_capacity(case, figure, name=None):
    """At the site of this name or, where none is named, at the last."""
    sites = case.sites()
    chosen = iter([site is sites[-1] if name is None else _label(site) == name for site in sites])

    def change(site):
        here = next(chosen) and site["capacity"] < math.inf
        return float(exact(site["capacity"]) + exact(float(figure))) if here else site["capacity"]

    return _with_figures(case, "capacity", change)


def _label(site):
    return site["name"] + (f" ({site['option']})" if "option" in site else "")


def raise_capacity_of(case, name, figure):
    return _with_figures(case, "capacity", lambda s: float(figure) if s["name"] == name else s["capacity"])


def raise_capacities(case, figure):
    return _with_figures(case, "capacity", lambda site: max(site["capacity"], float(figure)))


def lower_min_loads(case, figure):
    return _with_figures(case, "min_load", lambda site: min(site["min_load"], float(figure)))
