"""Trips along a network, measured again."""

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats
from locopt.distances.main_roads.lines import DETOUR
from locopt.distances.main_roads.network import FURTHER_DETOUR, SHORT_KM, MainRoads
from locopt.distances.network import MappedNetwork, NamedNetwork
from locopt.plans.check.paths import along_lines, between_nodes
from locopt.problem import Problem

EARTH_RADIUS = {"km": 6371.0088, "miles": 6371.0088 / 1.609344}
_ROUNDING = 1e-13
"""Of the size of the coordinates: what their last digits are worth, however short the trip."""


def routes_again(problem: Problem, sites: pd.DataFrame, markets: pd.DataFrame) -> Floats:
    """The distance from each site to the market in the same row, by one search from each distinct site."""
    network = problem.distances
    claimed = network.trips(markets, sites, problem.geographic)
    if isinstance(network, NamedNetwork):
        return between_nodes(network, sites, markets, claimed)
    return _on_the_ground(network, sites, markets, claimed) if isinstance(network, MappedNetwork) else claimed


def _on_the_ground(
    network: MappedNetwork, sites: pd.DataFrame, markets: pd.DataFrame, claimed: Floats
) -> Floats:
    """Where a place joins the network is taken on trust, and so is whether a trip may be estimated.

    The way there, the way along the network and the estimate are not.
    """
    positions = [network.snap(places)[0] for places in (sites, markets)]
    gaps = _gaps(network, sites, positions[0]), _gaps(network, markets, positions[1])
    along = along_lines(network, positions[0], positions[1], claimed / network.scale)
    lengths = (along + np.add(*gaps) * network.pace) * network.scale
    if isinstance(network, MainRoads):
        estimates = _estimates(sites, markets, np.minimum(*gaps)) * network.pace * network.scale
        lengths = np.where(
            network.estimates(markets, sites) < np.inf, np.minimum(lengths, estimates), lengths
        )
    size = EARTH_RADIUS["km"] if network.geographic else np.abs(network.extent).max()
    stays = (sites[["x", "y"]].to_numpy() == markets[["x", "y"]].to_numpy()).all(axis=1)
    lengths = np.where(stays, 0.0, lengths)
    return np.where(np.isclose(lengths, claimed, 0.0, _ROUNDING * network.scale * size), claimed, lengths)


def _estimates(sites: pd.DataFrame, markets: pd.DataFrame, gaps: Floats) -> Floats:
    """Trips that leave out the main roads, in km at the usual detour."""
    km = _angles(sites, markets) * EARTH_RADIUS["km"]
    usual = np.minimum(km, SHORT_KM + 2 * gaps)
    return usual + (km - usual) * FURTHER_DETOUR / DETOUR


def _gaps(network: MappedNetwork, places: pd.DataFrame, positions: Floats) -> Floats:
    """The straight distance from each place to its position on the lines."""
    points, (shares, rows) = network.lines.points, np.modf(positions)
    before, after = points[rows.astype(int)], points[np.ceil(positions).astype(int)]
    if not network.geographic:
        east, north = (before + shares[:, None] * (after - before) - places[["x", "y"]].to_numpy()).T
        return np.asarray(np.hypot(east, north))
    # A blend of two directions from the centre of the Earth lies on the great circle between them.
    (lon_a, lat_a), (lon_b, lat_b) = np.radians(before).T, np.radians(after).T
    across = (1 - shares) * np.cos(lat_a) * np.exp(1j * lon_a) + shares * np.cos(lat_b) * np.exp(1j * lon_b)
    up = (1 - shares) * np.sin(lat_a) + shares * np.sin(lat_b)
    joints = pd.DataFrame({"x": np.angle(across, deg=True), "y": np.degrees(np.arctan2(up, np.abs(across)))})
    return _angles(places, joints) * EARTH_RADIUS["km"]


def _angles(a: pd.DataFrame, b: pd.DataFrame) -> Floats:
    """Great-circle angles, by the spherical case of Vincenty's (1975) formula."""
    lat_a, lat_b = np.radians(a["y"].to_numpy()), np.radians(b["y"].to_numpy())
    apart = np.radians(b["x"].to_numpy() - a["x"].to_numpy())
    east = np.cos(lat_b) * np.sin(apart)
    north = np.cos(lat_a) * np.sin(lat_b) - np.sin(lat_a) * np.cos(lat_b) * np.cos(apart)
    along = np.sin(lat_a) * np.sin(lat_b) + np.cos(lat_a) * np.cos(lat_b) * np.cos(apart)
    angles: Floats = np.arctan2(np.hypot(east, north), along)
    return angles
