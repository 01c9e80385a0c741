"""The cheapest flows from given storages, in integers, so that no figure can drown another.

`cost[market][storage]` is for one unit, and None where the trip is barred. Each storage's load lies between
its `least` and its `most`.
"""

from fractions import Fraction

_MOST_NODES = 20_000


def cheapest_flows(cost, demand, least, most):
    """For each market, its volume by storage; None if there are no such flows.

    Successive shortest paths, from the flows that ignore the limits. The last node is the sink.
    """
    if any(all(cell is None for cell in row) for row in cost):
        return None
    flows = [{_cheapest(row): volume} for row, volume in zip(cost, demand, strict=True)]
    loads = [sum(served.get(storage, 0) for served in flows) for storage in range(len(least))]
    passed = [min(max(load, low), high) for load, low, high in zip(loads, least, most, strict=True)]
    excess = [load - out for load, out in zip(loads, passed, strict=True)] + [sum(passed) - sum(demand)]
    while any(excess):
        if (path := _shortest_path(_residual_arcs(cost, flows, passed, least, most), excess)) is None:
            return None
        volume = min(excess[path[-1][0]], -excess[path[0][1]], *(room for *_, room, _ in path))
        excess[path[-1][0]] -= volume
        excess[path[0][1]] += volume
        for tail, head, _, _, market in path:
            if market is not None:
                flows[market][tail] -= volume
                flows[market][head] = flows[market].get(head, 0) + volume
            elif head == len(least):
                passed[tail] += volume
            else:
                passed[head] -= volume
    return flows


def _cheapest(row):
    return min((cell, storage) for storage, cell in enumerate(row) if cell is not None)[1]


def _residual_arcs(cost, flows, passed, least, most):
    """Rows of (tail, head, cost, room, market)."""
    moves, sink = {}, len(least)
    for market, (row, served) in enumerate(zip(cost, flows, strict=True)):
        for tail, volume in served.items():
            for head, cell in enumerate(row if volume else ()):
                if cell is not None and head != tail:
                    known = moves.get((tail, head))
                    if known is None or cell - row[tail] < known[2]:
                        moves[tail, head] = tail, head, cell - row[tail], volume, market
    arcs = list(moves.values())
    for storage, out in enumerate(passed):
        arcs += [
            (storage, sink, 0, most[storage] - out, None),
            (sink, storage, 0, out - least[storage], None),
        ]
    return [arc for arc in arcs if arc[3] > 0]


def _shortest_path(arcs, excess):
    """By Bellman and Ford, from any node with too much to one with too little, last arc first."""
    far, through, changed = {node: 0 for node, over in enumerate(excess) if over > 0}, {}, True
    while changed:
        changed = False
        for arc in arcs:
            tail, head, length = arc[:3]
            if tail in far and (head not in far or far[tail] + length < far[head]):
                far[head], through[head], changed = far[tail] + length, arc, True
    short = [node for node in far if excess[node] < 0]
    if not short:
        return None
    node, path = min(short, key=far.get), []
    while node in through:
        path.append(through[node])
        node = through[node][0]
    return path


def total(table, flows):
    return sum(
        table[i][j] * volume for i, served in enumerate(flows) for j, volume in served.items() if volume
    )


def least_split_cost(cost, demand, least, most, far, allowance):
    """With at most `allowance` on the trips where `far` is 1. None if that cannot be.

    The least cost is convex and piecewise linear in the far volume. Its corners on each side of the
    allowance are found by pricing the far volume at the slope of the chord between the last two.
    """

    def corner(cost_weight, far_weight):
        priced = [
            [
                None if cell is None else cost_weight * cell + far_weight * out
                for cell, out in zip(*rows, strict=True)
            ]
            for rows in zip(cost, far, strict=True)
        ]
        flows = cheapest_flows(priced, demand, least, most)
        return flows and (total(cost, flows), total(far, flows))

    if (cheap := corner(1, 0)) is None or cheap[1] <= allowance:
        return cheap and cheap[0]
    if (near := corner(0, 1))[1] > allowance:
        return None
    while True:
        run, rise = cheap[1] - near[1], near[0] - cheap[0]
        found = corner(run, rise)
        if run * found[0] + rise * found[1] == run * cheap[0] + rise * cheap[1]:
            return cheap[0] + Fraction(rise * (cheap[1] - allowance), run)
        cheap, near = (cheap, found) if found[1] <= allowance else (found, near)


def least_whole_cost(cost, demand, least, most, far, allowance):
    """The same with no market split, by depth-first search, and whether that search was completed."""
    order = sorted(range(len(demand)), key=lambda market: -demand[market])
    options = [sorted((c * demand[i], j) for j, c in enumerate(cost[i]) if c is not None) for i in order]
    if not all(options):
        return None, True
    rest = [sum(choices[0][0] for choices in options[depth:]) for depth in range(len(order) + 1)]
    loads, best, nodes = [0] * len(least), None, 0

    def visit(depth, spent, beyond, unserved):
        nonlocal best, nodes
        nodes += 1
        if sum(max(0, low - load) for low, load in zip(least, loads, strict=True)) > unserved:
            return
        if depth == len(order):
            best = spent
            return
        volume, outside = demand[order[depth]], far[order[depth]]
        for price, storage in options[depth]:
            if nodes > _MOST_NODES or (best is not None and spent + price + rest[depth + 1] >= best):
                return
            if loads[storage] + volume <= most[storage] and beyond + volume * outside[storage] <= allowance:
                loads[storage] += volume
                visit(depth + 1, spent + price, beyond + volume * outside[storage], unserved - volume)
                loads[storage] -= volume

    visit(0, 0, 0, sum(demand))
    return best, nodes <= _MOST_NODES
