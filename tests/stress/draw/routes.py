"""Random matrices and tables of edges."""

import math

from tests.stress.draw.figures import chance, typed


def _lengths(random, wild):
    draw = random.choice(
        [
            lambda: float(random.randint(0, 5)),
            lambda: random.randint(1, 20) / 10,
            lambda: random.randint(10, 9999) / 100,
            lambda: random.uniform(1, 100),
        ]
    )
    scale = 10.0 ** random.choice([-9, -4, 5, 9]) if wild and chance(random, 0.3) else 1.0
    return lambda: typed(draw() * scale, 15)


def matrix(random, markets, sites, wild):
    length, share = _lengths(random, wild), random.choice([0, 0.03, 0.15, 0.4])
    no_route = 10.0 ** random.randint(9, 20) if wild else math.inf
    return {
        site["name"]: [no_route if chance(random, share) else length() for _ in markets] for site in sites
    }


def edges(random, places, wild):
    """Every place is on an edge, but one-way edges and gaps may leave no route."""
    length, names = _lengths(random, wild), [place["name"] for place in places] + ["j0", "j1"]
    random.shuffle(names)
    pairs = [(name, random.choice(names[:row])) for row, name in enumerate(names) if row]
    pairs += [tuple(random.sample(names, 2)) for _ in range(random.randint(0, len(names)))]
    oneway, huge = random.choice([0, 0.1, 0.4]), 10.0 ** random.randint(9, 14)
    return [
        (
            *pair,
            huge if wild and chance(random, 0.08) else length(),
            "yes" if chance(random, oneway) else "no",
        )
        for pair in pairs
    ]
