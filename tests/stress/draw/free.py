"""Random cases of the two models that place storages anywhere."""

from dataclasses import replace

from tests.stress.case import Case
from tests.stress.draw.figures import capacities, chance, common_capacity, demands, typed
from tests.stress.draw.places import ground, some_map, straight_lines
from tests.stress.oracles.decimals import exact


def _with_demand(random, places):
    figures = demands(random, len(places), wild=chance(random, 0.3))
    return [place | {"demand": demand} for place, demand in zip(places, figures, strict=True)]


def _inputs(random, model, chart, market_count, storages):
    return Case(
        model,
        {"p": storages},
        _with_demand(random, chart.places(random, "m", market_count)),
        existing=chart.places(random, "e", min(storages, random.choice([0, 0, 0, 0, 1, 1, 2, storages]))),
        **straight_lines(random, chart),
        **ground(random, chart, 0.3),
    )


def weber(random, medium=False):
    size = (
        (random.randint(15, 30), random.randint(2, 3))
        if medium
        else (random.randint(1, 7), random.randint(1, 3))
    )
    case = _inputs(random, "Weber", some_map(random, wild=chance(random, 0.35)), *size)
    case = case.under(squared=chance(random, 0.25))
    if chance(random, 0.7 if medium else 0.55):
        return case
    storages = case.settings["p"]
    figures = capacities(random, case.demand, storages, storages)
    listed = storages > 1 and chance(random, 0.4)
    own = [
        site | {"capacity": figures[row]} if chance(random, 0.5) else site
        for row, site in enumerate(case.existing)
    ]
    return replace(case, existing=own).under(
        capacity=tuple(figures) if listed else common_capacity(random, case.demand, storages),
        single_source=chance(random, 0.2 if medium else 0.45),
    )


def two_stage(random):
    spread = chance(random, 0.15)
    chart = some_map(random, wild=chance(random, 0.35), geographic=False if spread else None)
    case = _inputs(
        random, "TwoStage", chart, 1 if spread else random.randint(1, 12), random.choice([1, 1, 2, 3])
    )
    case = case.under(trunk_rate=random.choice([0.0, 0.2, 0.5, 0.5, 0.9, 1.0, 1.0, 2.5, 1000.0]))
    if spread:
        case = replace(case, square=(*chart.at(0, 0), typed(100 * chart.step[0]))).under(
            grid=random.randint(1, 5)
        )
    if chance(random, 0.15):
        return case
    plants = _with_demand(random, chart.places(random, "p", random.randint(1, 4)))
    if chance(random, 0.5):
        return replace(case, plants=plants).under(scale_intakes=True)
    scale = sum(map(exact, case.demand)) / sum(exact(plant["demand"]) for plant in plants)
    return replace(
        case, plants=[plant | {"demand": float(exact(plant["demand"]) * scale)} for plant in plants]
    )
