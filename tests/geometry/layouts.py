"""Places that leave geometry no room: each layout is its places, and whether they are on the globe."""

import numpy as np

_SQUARE = np.array([[0.0, 0.0], [3.0, 1.0], [1.0, 4.0], [5.0, 5.0], [2.0, 2.0]])


def digits_apart(x, y):
    steps = np.array([[0, 0], [1, 0], [0, 1], [2, 3], [-1, -1]])
    return np.array([x, y]) + steps * np.spacing([x, y])


LAYOUTS = {
    "one place": ([[-81.05, -24.18]], True),
    "one place, many times": ([[46.57, -27.63]] * 4, True),
    "digits apart": (digits_apart(46.57, -27.63), True),
    "digits apart, and one far off": ([*digits_apart(46.57, -27.63), [47, -27]], True),
    "a hair apart": (_SQUARE * 1e-7 + 20, True),
    "a meridian": ([[10, y] for y in (-60, -5, 0, 30, 80)], True),
    "the equator": ([[x, 0] for x in (-180, -90, 0, 90, 179)], True),
    "a pole": ([[x, 90] for x in (-120, 0, 35, 180)], True),
    "both poles": ([[0, 90], [0, -90]], True),
    "round a pole": ([[x, -89.999] for x in (-120, 0, 120)] + [[0, -90]], True),
    "the date line twice": ([[180, 10], [-180, 10]], True),
    "across the date line": ([[179.9, 1], [-179.9, 1], [180, 2], [-180, -3]], True),
    "antipodes": ([[0, 0], [180, 0]], True),
    "the origin": ([[0, 0]] * 2, False),
    "one far place": ([[1e17, -3e17]], False),
    "flat digits apart": (digits_apart(1e6, 0.1), False),
    "flat digits apart, and one far off": ([*digits_apart(1.0, 1.0), [9, 9]], False),
    "a line": ([[k, 2 * k] for k in range(5)], False),
    "nearly a line": ([[k, 1e-15 * (k % 2)] for k in range(5)], False),
    "small and far off": (_SQUARE * 1e-2 + 1e6, False),
    "huge": (_SQUARE * 1e99, False),
    "tiny": (_SQUARE * 1e-100, False),
    "tinier than can be squared": (_SQUARE * 1e-170, False),
    "tiny among large": ([*(_SQUARE * 1e-167), [1, 1]], False),
}
