"""Shortest trips along roads or railways.

A `MappedNetwork` has lines on the ground, which places are snapped to. A `NamedNetwork` has only nodes that
are named as the places are. Either attaches places to a `Graph`, which `paths` searches.
"""

from locopt.distances.network.base import Network
from locopt.distances.network.mapped import MappedNetwork
from locopt.distances.network.named import NamedNetwork

__all__ = ["MappedNetwork", "NamedNetwork", "Network"]
