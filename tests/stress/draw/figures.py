"""Random demand, and limits that bind or nearly do."""

from tests.stress.oracles.decimals import exact


def typed(figure, digits=4):
    """As a planner would type it."""
    return float(f"{figure:.{digits}g}")


def chance(random, share):
    return random.random() < share


def demands(random, count, wild):
    """Unless `wild`, of one size, as on an ordinary day."""
    draw = random.choice(
        [
            lambda: float(random.randint(1, 30)),
            lambda: random.randint(1, 99) / 10,
            lambda: random.randint(1, 3) / 10,
            lambda: random.uniform(0.1, 10),
            lambda: typed(random.lognormvariate(3, 1.5)),
            lambda: 1.0,
        ]
    )
    figures = [draw() for _ in range(count)]
    if wild:
        figures = random.choice([_heavy_tailed, _one_giant, _rescaled])(random, figures)
    if chance(random, 0.2):
        figures[1:] = [0.0 if chance(random, 0.3) else figure for figure in figures[1:]]
    random.shuffle(figures)
    return figures


def _heavy_tailed(random, figures):
    return [typed(10 ** random.uniform(-6, 12), 3) for _ in figures]


def _one_giant(random, figures):
    return [10.0 ** random.randint(6, 12), *figures[1:]]


def _rescaled(random, figures):
    scale = 10.0 ** random.choice([-12, -9, -6, -3, 6, 9, 12])
    return [typed(figure * scale, 12) for figure in figures]


def barely(random, limit):
    """The limit itself, or one that misses it by a little on either side."""
    if chance(random, 0.6):
        return float(limit)
    return float(limit) * (1 + random.choice([-1, 1]) * 10.0 ** -random.randint(3, 10))


def binding_loads(random, demand, storages):
    """The loads of a random assignment of whole markets, added up in decimals."""
    loads = [0] * storages
    for volume in demand:
        loads[random.randrange(storages)] += exact(volume)
    return loads


def capacities(random, demand, storages, count):
    """For `count` sites, of which about `storages` are needed."""
    if chance(random, 0.45):
        loads = binding_loads(random, demand, storages)
        figures = [barely(random, load) for load in loads] + [
            float(random.choice(loads)) for _ in range(count)
        ]
    else:
        mean = sum(demand) / storages
        figures = [
            0.0 if chance(random, 0.06) else typed(mean * random.uniform(0.6, 2.4), 3) for _ in range(count)
        ]
    return random.sample(figures[:count], count)


def common_capacity(random, demand, storages):
    return random.choice(
        [
            barely(random, sum(map(exact, demand)) / storages),
            barely(random, max(binding_loads(random, demand, storages))),
            barely(random, max(demand)),
            typed(sum(demand) / storages * random.uniform(0.9, 1.6), 3),
            typed(sum(demand) / storages * random.uniform(1.0, 1.3), 3),
        ]
    )
