"""Trip lengths, measured again."""

import numpy as np
import pandas as pd

from locopt.arrays import Floats
from locopt.distances.straight import Straight
from locopt.problem import Problem

_EARTH_RADIUS = {"km": 6371.0088, "miles": 6371.0088 / 1.609344}


def measured_again(problem: Problem, sites: pd.DataFrame, markets: pd.DataFrame) -> Floats:
    """The distance from each site to the market in the same row."""
    distances = problem.distances
    if not isinstance(distances, Straight):
        return distances.trips(markets, sites, problem.geographic)
    if problem.geographic:
        return _angles(sites, markets) * _EARTH_RADIUS[distances.unit] * distances.detour
    east, north = (sites[axis].to_numpy() - markets[axis].to_numpy() for axis in "xy")
    lengths: Floats = np.hypot(east, north) * distances.detour
    return lengths


def _angles(a: pd.DataFrame, b: pd.DataFrame) -> Floats:
    """Vincenty's formula for the sphere."""
    lat_a, lat_b = np.radians(a["y"].to_numpy()), np.radians(b["y"].to_numpy())
    apart = np.radians(b["x"].to_numpy() - a["x"].to_numpy())
    east = np.cos(lat_b) * np.sin(apart)
    north = np.cos(lat_a) * np.sin(lat_b) - np.sin(lat_a) * np.cos(lat_b) * np.cos(apart)
    along = np.sin(lat_a) * np.sin(lat_b) + np.cos(lat_a) * np.cos(lat_b) * np.cos(apart)
    angles: Floats = np.arctan2(np.hypot(east, north), along)
    return angles
