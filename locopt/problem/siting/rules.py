"""The siting rules that a problem's options ask for."""

from collections.abc import Sequence

import numpy as np

from locopt.common.arrays import Floats
from locopt.distances.base import Distances
from locopt.distances.main_roads import MainRoads
from locopt.distances.network import MappedNetwork, Network
from locopt.errors import InputError
from locopt.problem.siting.near_road import MOST_KM, NEAR_ROAD, NearRoad, road_unit
from locopt.problem.siting.on_land import ON_LAND, OnLand
from locopt.problem.siting.rule import SitingRule
from locopt.problem.siting.within import WITHIN, Within

SITING = (ON_LAND, WITHIN, NEAR_ROAD)


def ground_rules(
    on_land: bool, within: Sequence[str], markets: Floats, candidates: Floats, corners: Floats
) -> list[SitingRule]:
    """`corners` are those of any districts."""
    rules: list[SitingRule] = []
    if within:
        rules.append(Within(within, markets, candidates))
    if on_land:
        rules.append(OnLand(markets, candidates, np.vstack([markets, corners])))
    return rules


def road_rule(distance: float, roads: Distances, geographic: bool) -> NearRoad:
    """Near the lines of these `roads` if they are a network, and otherwise near the main roads."""
    network = roads if isinstance(roads, MappedNetwork) else None
    if isinstance(roads, Network) and network is None:
        fault = " needs roads that have a shape, and a table of edges has none."
        raise InputError(NEAR_ROAD.flagged_label + fault + " Give an extract or a layer of lines.")
    if geographic != (network is None or network.geographic):
        fault = " needs roads on the same map as the markets."
        raise InputError(NEAR_ROAD.flagged_label + fault + " Give a layer of lines in their coordinates.")
    own = None if isinstance(network, MainRoads) else network  # whose lines have links that are only assumed
    rule = NearRoad(distance, road_unit(roads, geographic), own)
    if geographic and rule.width > MOST_KM:
        raise InputError(
            NEAR_ROAD.flagged_label + f" takes at most {MOST_KM} km, not {distance:g} {rule.unit}."
        )
    return rule
