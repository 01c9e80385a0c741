"""The main roads and ferries of the whole world, from the bundled atlas."""

from locopt.distances.main_roads.network import NAME, MainRoads

__all__ = ["NAME", "MainRoads"]
