"""Whether the service zones are valid, do not overlap, and hold their markets."""

from collections import defaultdict

import numpy as np
import shapely

from tests.stress.oracles.ground import square


def zone_faults(case, plan):
    zones = plan.zones
    if len(zones) != len(plan.storages) or not shapely.is_valid(zones).all():
        yield f"zones: not one valid shape for each storage: {shapely.is_valid_reason(zones)}"
        return
    whole = shapely.union_all(zones)
    served = plan.flows["market_row"][plan.flows["volume"] > 0]
    is_all_direct = (
        plan.direct is not None and served.isin(plan.direct["market_row"]).all()
    )  # at least in part
    if not (whole.area > 0 or is_all_direct) or shapely.area(zones).sum() > whole.area * (1 + 1e-6):
        yield f"zones: their areas are {shapely.area(zones)}, and together they cover {whole.area}"
    elif case.square is None:
        yield from _stray_faults(case, plan, 1e-6 * whole.length)
    elif whole.symmetric_difference(square(*case.square)).area > 1e-6 * whole.area:
        yield "zones: they do not tile the district"


def _stray_faults(case, plan, hair):
    """Markets at one place that have several storages are as one market that is split."""
    storages = defaultdict(set)
    direct = [] if plan.direct is None else [(row, None) for row in plan.direct["market_row"]]
    for row, storage in [*zip(plan.flows["market_row"], plan.flows["storage_row"], strict=True), *direct]:
        x, y = case.markets[row]["x"], case.markets[row]["y"]
        storages[x % 360 if case.geographic and abs(x) == 180 else x, y].add(storage)
    turns = np.array([-360, 0, 360] if case.geographic else [0])
    for (x, y), (storage, *others) in storages.items():
        if storage is None or others:
            continue
        if not shapely.dwithin(plan.zones[storage], shapely.points(x + turns, y), hair).any():
            yield f"zones: the market at {x}, {y} is outside the zone of storage {storage}"
