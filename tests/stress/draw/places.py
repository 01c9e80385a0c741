"""Random places and polygons: a pattern in a square of side 100, carried to the plane or the globe."""

import math
from dataclasses import dataclass

from tests.stress.draw.figures import chance, typed

_PATTERNS = {
    "whole": lambda random: (random.randint(0, 100), random.randint(0, 100)),
    "decimal": lambda random: (random.randint(0, 1000) / 10, random.randint(0, 1000) / 10),
    "any": lambda random: (random.uniform(0, 100), random.uniform(0, 100)),
    "grid": lambda random: (25 * random.randint(0, 4), 25 * random.randint(0, 4)),
    "3-4-5": lambda random: (30 * random.randint(0, 3), 40 * random.randint(0, 2)),
    "row": lambda random: (10 * random.randint(0, 10), 0),
    "diagonal": lambda random: (3 * (step := random.randint(0, 25)), 4 * step),
    "towns": lambda random: tuple(45 * random.randint(0, 2) + random.randint(0, 100) / 100 for _ in "xy"),
    "corners": lambda random: (100 * random.randint(0, 1), 100 * random.randint(0, 1)),
    "one place": lambda random: (37, 59),
}
_WEIGHTS = [6, 4, 4, 3, 2, 2, 1, 2, 1, 0.5]


@dataclass(frozen=True)
class Map:
    pattern: str
    geographic: bool
    corner: tuple
    step: tuple
    antipodes: bool = False

    def at(self, u, v):
        x, y = (typed(self.corner[axis] + self.step[axis] * by, 15) for axis, by in enumerate((u, v)))
        return (x, max(-90.0, min(90.0, y))) if self.geographic else (x, y)

    def place(self, random):
        x, y = self.at(*_PATTERNS[self.pattern](random))
        if self.antipodes and chance(random, 0.4):
            x, y = typed(x + 180, 15), -y
        return {"x": typed(x - 360, 15) if self.geographic and x > 180 else x, "y": y}

    def places(self, random, prefix, count):
        return [{"name": f"{prefix}{row}", **self.place(random)} for row in range(count)]

    def polygon(self, random, size):
        """A box on round figures, perhaps with a hole, or a star that may be concave."""
        if chance(random, 0.55):
            width, height = (min(100, 5 * random.randint(size // 10, size // 5)) for _ in "xy")
            u, v = 5 * random.randint(0, 20 - width // 5), 5 * random.randint(0, 20 - height // 5)
            rings = [_box(u, v, width, height)]
            if chance(random, 0.2):
                rings.append(_box(u + width / 4, v + height / 4, width / 2, height / 2))
        else:
            rings = [_star(random, min(size, 70) * 0.7)]
        return [[self.at(*corner) for corner in ring] for ring in rings]


def _box(u, v, width, height):
    return [(u, v), (u + width, v), (u + width, v + height), (u, v + height)]


def _star(random, radius):
    (u, v), count = (random.uniform(radius, 100 - radius) for _ in "xy"), random.randint(4, 7)
    spokes = [
        (random.uniform(0.3, 1) * radius, math.tau * (k + random.random() / 2) / count) for k in range(count)
    ]
    return [(round(u + far * math.cos(turn), 2), round(v + far * math.sin(turn), 2)) for far, turn in spokes]


def some_map(random, wild, geographic=None):
    pattern = random.choices(list(_PATTERNS), _WEIGHTS)[0]
    if chance(random, 0.35) if geographic is None else geographic:
        return _on_the_globe(random, pattern, wild)
    if not wild:
        step = random.choice([1, 1, 0.1, 0.01])
        return Map(pattern, False, random.choice([(0, 0), (0, 0), (-50 * step, 0.1)]), (step, step))
    if chance(random, 0.4):
        step = random.choice([0.01, 1, 100])
        return Map(pattern, False, (512_345.6, 5_432_109.8), (step, step))
    step = 10.0 ** random.choice([-20, -9, -6, -3, 4, 7, 10, 20])
    return Map(pattern, False, (0, 0), (step, step))


def _on_the_globe(random, pattern, wild):
    somewhere = random.randint(-170, 160), random.randint(-70, 60)
    if not wild:
        return Map(pattern, True, somewhere, random.choice([(0.1, 0.1), (0.01, 0.01)]))
    corner, step, antipodes = random.choice(
        [
            ((175, somewhere[1]), (0.1, 0.1), False),  # the date line
            ((179.5, -0.5), (0.01, 0.01), False),
            ((-180, 80), (3.6, 0.1), False),  # the poles
            ((-180, -90), (3.6, 0.02), False),
            ((-180, -90), (3.6, 1.8), False),  # everywhere
            (somewhere, (0.1, 0.1), True),
            (somewhere, (1e-5, 1e-5), False),  # a yard
        ]
    )
    return Map(pattern, True, corner, step, antipodes)


def ground(random, chart, share):
    """Forbidden areas and a region, in about this share of the cases."""
    if not chance(random, share):
        return {}
    region = chart.polygon(random, 100) if chance(random, 0.35) else None
    count = random.randint(0 if region else 1, 3)
    return {"region": region, "forbidden": tuple(chart.polygon(random, 50) for _ in range(count))}


def straight_lines(random, chart):
    return {
        "geographic": chart.geographic,
        "detour": random.choice([1.0, 1.0, 1.0, 1.1, 1.3]),
        "unit": "miles" if chart.geographic and chance(random, 0.25) else "km",
    }
