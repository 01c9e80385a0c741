"""A cover of a given size, by the row weighting local search of Gao, Yao, Weise and Li (2015)."""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import Run
from locopt.solvers.covering.incidence import pairs
from locopt.solvers.covering.intervals import Intervals
from locopt.solvers.jit import lean_inner, lean_kernel

_WORK_A_CALL = 20_000_000


class _Links(NamedTuple):
    """The sites that reach each row, as compressed rows."""

    start: Ints
    sites: Ints


class _State(NamedTuple):
    """A row's `weight` counts the steps that left it out, plus 1. `covers` counts its open sites.

    `owner` is the sum of their numbers, which names the site if there is only one. An open site's `loss` is
    the weight of the rows that it alone covers, and `changed` is the step at which a site last opened or
    closed. `left_out` begins with the uncovered rows, and `before[i]` is the weight of those before row i.
    """

    weight: Ints
    covers: Ints
    owner: Ints
    left_out: Ints
    before: Ints
    loss: Ints
    changed: Ints


def find_cover(
    incidence: Bools, count: int, start: Ints, steps: int, rng: np.random.Generator, run: Run
) -> Ints | None:
    """At most `count` columns that between them have every row, or None if the steps found none.

    The columns of the `start` differ. The rows should be in `tour_order`. May raise `OutOfTimeError`.
    """
    (n, m), table, (row, site) = incidence.shape, Intervals.of(incidence, run), pairs(incidence, run)
    links = _Links(np.searchsorted(row, np.arange(n + 1)), site)
    state = _State(np.ones(n, np.int64), *(np.zeros(size, np.int64) for size in (n, n, n, n + 1, m, m)))
    opened, size = np.append(start, np.zeros(count + 1, np.int64)), len(start)
    batch = min(steps, max(1, _WORK_A_CALL // (n + count + len(site) * len(table.first) // (n * m))))
    for clock in range(0, steps, batch):
        size, covered = _exchange(table, links, state, opened, size, count, clock, rng.random(batch))
        if covered:
            return np.sort(opened[:size])
        if run.expired():
            break
    return None


@lean_inner
def _flip(table: Intervals, state: _State, site: int, step: np.int64) -> None:
    """Open a site with a `step` of 1, or close it with −1."""
    start, first, end, _ = table
    weight, covers, owner, _, _, loss, _ = state
    for k in range(start[site], start[site + 1]):
        for i in range(np.uint64(first[k]), np.uint64(end[k])):
            loss[np.uint64(owner[i] * (covers[i] == 1))] -= weight[i] * (covers[i] == 1)
            covers[i] += step
            owner[i] += step * site
            loss[np.uint64(owner[i] * (covers[i] == 1))] += weight[i] * (covers[i] == 1)


@lean_inner
def _weigh(state: _State) -> int:
    """Add 1 to the weight of each uncovered row, bring `left_out` and `before` up to date, and count them."""
    weight, covers, _, left_out, before, _, _ = state
    missing = total = 0
    for i in range(len(covers)):
        if covers[i] == 0:
            weight[i] += 1
            left_out[missing], missing, total = i, missing + 1, total + weight[i]
        before[i + 1] = total
    return missing


@lean_kernel
def _exchange(
    table: Intervals,
    links: _Links,
    state: _State,
    opened: Ints,
    size: int,
    count: int,
    clock: int,
    draws: Floats,
) -> tuple[int, bool]:
    """Close the site of least loss, and open the best one for an uncovered row, once for each draw.

    The first `size` of `opened` are open, or are to be at `clock` 0. Returns that number anew, and whether
    they cover every row. No step undoes the last, and among equals the site left alone the longest is taken.
    """
    start, first, end, _ = table
    _, _, _, left_out, before, loss, changed = state
    for place in range(0 if clock else size):
        _flip(table, state, opened[place], np.int64(1))
    dropped = -1
    for draw in draws:
        clock += 1
        while size > count:
            least = 0
            for place in range(1, size - 1):  # the last has just opened
                site, other = opened[place], opened[least]
                if (loss[site], changed[site]) < (loss[other], changed[other]):
                    least = place
            dropped, size = opened[least], size - 1
            opened[least], changed[dropped] = opened[size], clock
            _flip(table, state, dropped, np.int64(-1))
        missing = _weigh(state)
        if missing == 0:
            return size, True
        row, added, most = left_out[int(draw * missing)], dropped, 0
        for link in range(links.start[row], links.start[row + 1]):
            site, gain = links.sites[link], 0
            for k in range(start[site], start[site + 1]):
                gain += before[end[k]] - before[first[k]]
            if site != dropped and (gain, changed[added]) > (most, changed[site]):
                added, most = site, gain
        opened[size], changed[added], size = added, clock, size + 1
        _flip(table, state, added, np.int64(1))
    return size, False
