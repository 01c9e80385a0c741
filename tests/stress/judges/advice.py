"""Whether a refusal is true, and whether its advice works when followed to the letter."""

import math
import re
from dataclasses import replace

import locopt
from tests.stress.judges import remedies as do
from tests.stress.oracles.discrete import unusable
from tests.stress.oracles.reference import reference
from tests.stress.product import answer

NUMBER = r"(\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?)"
OUT_OF_TIME = re.compile(r"in time|before the search ended|was stopped|time ran out")

ENOUGH, NEEDED, NO_FIGURE = "enough", "needed", "no figure"
REMEDIES = [
    # The words, with # for the figure; what they claim; and the cases that follow from the figure.
    # ENOUGH: one of the cases has a plan. NEEDED: the cases fall clearly short of it, and none has a plan.
    (r"ask for # storages? \(-p\)", ENOUGH, do.setting("p")),
    (r"ask for # storages? \(-p\), the fewest", NEEDED, do.setting("p", plus=-1)),
    (r"ask for at least # storages? \(-p\)", NEEDED, do.setting("p", plus=-1)),
    (r"ask for at most # storages? \(-p\)", NEEDED, do.setting("p", plus=1)),
    (r"\(--max-distance\) to #", ENOUGH, do.setting("max_distance")),
    (r"\(--max-distance\) to at least #", NEEDED, do.setting("max_distance", times=do.SHORT)),
    (r"\(--radius\) to #", ENOUGH, do.setting("radius")),
    (r"\(--radius\) to at least #", NEEDED, do.setting("radius", times=do.SHORT)),
    (r"\(--service-distance\) to #", ENOUGH, do.setting("service_distance")),
    (r"\(--service-distance\) to at least #", NEEDED, do.setting("service_distance", times=do.SHORT)),
    (r"\(--service-share\) to #%", ENOUGH, do.setting("service_share")),
    (r"add # of capacity", ENOUGH, do.add_capacity),
    (r"add at least # of capacity", NEEDED, do.short_of(do.add_capacity)),
    (r"raise (?:a|the) capacity to #", ENOUGH, do.raise_one_capacity),
    (r"raise (?:a|the) capacity to at least #", NEEDED, do.short_of(do.raise_one_capacity)),
    (r"a capacity of # each", ENOUGH, do.setting("capacity")),
    (r"\(--min-load\) by # in all", ENOUGH, do.lower_min_loads),
    (r"\(--min-load\) by at least # in all", NEEDED, do.short_of(do.lower_min_loads)),
    (
        r"do without a single source|let markets be split|leave out --single-source",
        ENOUGH,
        do.without("single_source"),
    ),
    (r"do without the capacities", ENOUGH, do.without("capacity")),
    (r"do without the minimum loads", ENOUGH, do.without("min_load")),
    (r"do without the longest trip", ENOUGH, do.without("max_distance")),
    (r"do without the service target", ENOUGH, do.without("service_share", "service_distance")),
    (r"shrink (?:the areas|them)|add routes|ease one of these rules|add \w* ?candidates", NO_FIGURE, None),
]


def refusal_faults(case, error, best, tally):
    said = str(error)
    if OUT_OF_TIME.search(said):
        if case.stop_after is None:
            yield f"none in time: {said}"
        return
    if best.objective is not None:
        yield f"false refusal: {best.objective!r} exists, but: {said}"
        return
    offered = list(remedies_in(said))
    if not offered:
        yield f"unknown advice: {said}"
    plain = replace(case, stop_after=None, warm=False, evaluated=False)
    for words, claim, follow, figure in offered:
        if claim != NO_FIGURE:
            tally["advice followed"] += 1
            cases = follow(plain, figure)
            if claim == ENOUGH and not any(map(_gives_a_plan, cases)):
                yield f"false advice: '{words}' gives no plan, in: {said}"
            if claim == NEEDED and any(not unusable(c) and reference(c).objective is not None for c in cases):
                yield f"false advice: '{words}' is more than is needed, in: {said}"


def remedies_in(message):
    for pattern, claim, follow in REMEDIES:
        for found in re.finditer(pattern.replace("#", NUMBER), message, re.IGNORECASE):
            yield found[0], claim, follow, float(found[1].replace(",", "")) if found.groups() else math.nan


def _gives_a_plan(case):
    try:
        return isinstance(answer(case)[0], locopt.Plan)
    except locopt.InputError:
        return False
