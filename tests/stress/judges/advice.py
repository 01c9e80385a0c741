"""Whether a refusal is true, and whether its advice works when followed to the letter."""

import re
from dataclasses import replace

import locopt
from locopt.errors import UndecidedError
from tests.stress.judges import remedies as do
from tests.stress.oracles.discrete import unusable
from tests.stress.oracles.reference import reference
from tests.stress.product import answer

NUMBER = r"(\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
"""As a setting takes it, so with no thousands separators."""
OUT_OF_TIME = re.compile(r"in time|before the search ended|was stopped|time ran out")

TRIP, RADIUS = r"the longest trip \(--max-distance\)", r"the radius \(--radius\)"
SERVICE = r"the target's distance \(--service-distance\)"
RAISED = {
    TRIP: ["max_distance"],
    RADIUS: ["radius"],
    f"{TRIP} and {RADIUS}": ["max_distance", "radius"],
    SERVICE: ["service_distance"],
}
REMEDIES = [
    # The whole of a remedy, with # for a figure; the case that it leads to, which must have a plan; and a
    # case that falls clearly short of it, which must have none if the words say that no less will do.
    (r"ask for # storages? \(-p\)", do.storages(), None),
    (r"ask for # storages? \(-p\), the fewest that will do", do.storages(), do.storages(-1)),
    (r"ask for at least # storages? \(-p\)", do.storages(), do.storages(-1)),
    (r"ask for at most # storages? \(-p\)", do.storages(), do.storages(+1)),
    *((f"raise {words} to #", do.setting(*names), None) for words, names in RAISED.items()),
    *(
        (f"raise {words} to at least #", do.setting(*names), do.setting(*names, times=do.SHORT))
        for words, names in RAISED.items()
    ),
    (r"lower the target \(--service-share\) to #%", do.setting("service_share"), None),
    (r"leave the number of storages open \(-p\)", lambda case: case.under(p=None), None),
    (r"add # of capacity(?: at (.+))?", do.add_capacity, None),
    (r"raise the capacity \(--capacity\) to #", do.setting("capacity"), None),
    (r"give a capacity of # each \(--capacity\) to every storage.*", do.setting("capacity"), None),
    (r"raise the capacity of (.+) to #", do.raise_capacity_of, None),
    (r"raise to # every capacity that is smaller", do.raise_capacities, None),
    (r"lower the minimum load \(--min-load\) to #", do.setting("min_load"), None),
    (r"lower to # every minimum load that is larger", do.lower_min_loads, None),
    (r"let markets be split(?: \(leave out --single-source\))?", do.without, None),
    (r"do without (.+)", do.without, None),
]
HINTS = re.compile(
    r"shrink (the areas|them)|widen the region|add routes or candidates|leave those markets out"
    r"|add a supplier( of it)? \(--suppliers\)|raise their capacities"
    r"|add routes from the suppliers to those sites"
    r"|ease these rules|add storages|add (nearer )?candidates( on allowed ground)?",
    re.IGNORECASE,
)
"""These have no figure, and promise nothing."""


def refusal_faults(case, error, best, tally):
    said = str(error)
    if bool(OUT_OF_TIME.search(said)) != isinstance(error, UndecidedError):
        yield f"wrong error: {type(error).__name__} says: {said}"
    if OUT_OF_TIME.search(said):
        if case.stop_after is None:
            yield f"none in time: {said}"
        return
    if best.objective is not None:
        yield f"false refusal: {best.objective!r} exists, but: {said}"
        return
    plain = replace(case, stop_after=None, warm=False)
    for words in remedies_in(said):
        if not HINTS.fullmatch(words):
            tally["advice followed"] += 1
            yield from (f"{fault}, in: {said}" for fault in _remedy_faults(plain, words))


def remedies_in(message):
    """The last sentence offers them."""
    return message.rpartition(". ")[2].removesuffix(".").split(", or ")


def _remedy_faults(case, words):
    for pattern, follow, fall_short in REMEDIES:
        if found := re.fullmatch(pattern.replace("#", NUMBER), words, re.IGNORECASE):
            if not _gives_a_plan(follow(case, *found.groups())):
                yield f"false advice: '{words}' gives no plan"
            if fall_short and _has_a_plan(fall_short(case, *found.groups())):
                yield f"false advice: '{words}' is more than is needed"
            return
    yield f"unknown advice: '{words}'"


def _has_a_plan(case):
    return case.settings.get("p") != 0 and not unusable(case) and reference(case).objective is not None


def _gives_a_plan(case):
    try:
        return isinstance(answer(case)[0], locopt.Plan)
    except locopt.InputError:
        return False
