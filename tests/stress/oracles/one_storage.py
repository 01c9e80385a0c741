"""Good allowed places for one storage, for many weightings of the same points at once."""

import numpy as np

from tests.stress.oracles.distances import straight

_STEPS = 70
_ALONG_AN_EDGE = np.linspace(0, 1, 13)


class Placer:
    """The best of Weiszfeld's iteration, the points themselves, and samples of the outline and the globe."""

    def __init__(self, case, ground, points):
        self.case, self.ground, self.points = case, ground, points
        self.power = 2 if case.settings.get("squared") else 1
        self.edges = ground.edges()
        samples = [points, self._along(self.edges, _ALONG_AN_EDGE).reshape(-1, 2)]
        if case.geographic:
            samples.append(np.mgrid[-165:180:30, -75:90:30].reshape(2, -1).T)
        samples = np.vstack(samples)
        self.samples = samples[ground.surely_allows(samples)]

    def costs(self, places):
        """Of one unit from each place to each point, which is the last axis."""
        return straight(self.case, places[..., None, :], self.points) ** self.power

    def best(self, weights):
        """A place for each row of weights, and its cost."""
        sampled = weights @ self.costs(self.samples).T
        places, least = self.samples[sampled.argmin(axis=1)], sampled.min(axis=1)
        for found in (self._weiszfeld(weights), *([self._on_outline(weights)] if len(self.edges) else [])):
            cost = (weights * self.costs(found)).sum(axis=1)
            better = (cost < least) & self.ground.surely_allows(found)
            places[better], least[better] = found[better], cost[better]
        return places, least

    def _weiszfeld(self, weights):
        weights = weights / np.maximum(weights.max(axis=1, keepdims=True), 1e-200) + 1e-40
        return self._on_sphere(weights) if self.case.geographic else self._on_plane(weights)

    def _on_plane(self, weights):
        points = (self.points - self.points[0]) @ [1, 1j]
        place, tiny = weights @ points / weights.sum(axis=1), 1e-15 * (np.abs(points).max() or 1.0)
        for _ in range(_STEPS if self.power == 1 else 0):
            pull = weights / (np.abs(place[:, None] - points) + tiny)
            place = pull @ points / pull.sum(axis=1)
        return self.points[0] + np.column_stack([place.real, place.imag])

    def _on_sphere(self, weights):
        lon, lat = np.radians(self.points).T
        points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        place = weights @ points
        for _ in range(_STEPS if self.power == 1 else 12):
            place /= np.sqrt((place * place).sum(axis=1, keepdims=True)) + 1e-300
            chords = np.sqrt(((place[:, None] - points) ** 2).sum(axis=2))
            arcs = 2 * np.arcsin(np.clip(chords / 2, 1e-16, 1 - 1e-12))
            place = (weights * arcs ** (self.power - 1) / np.sin(arcs)) @ points
        x, y, z = place.T
        return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))

    @staticmethod
    def _along(edges, shares):
        return edges[:, :1] + shares[..., None] * (edges[:, 1:] - edges[:, :1])

    def _on_outline(self, weights):
        """Close in on the best sample of the outline."""
        coarse = self.costs(self._along(self.edges, _ALONG_AN_EDGE)) @ weights.T
        edges, rows = self.edges[coarse.min(axis=1).argmin(axis=0)], np.arange(len(weights))
        for _ in range(5):
            places = self._along(edges, _ALONG_AN_EDGE)
            at = (self.costs(places) * weights[:, None]).sum(axis=2).argmin(axis=1)
            edges = places[rows[:, None], np.clip(at[:, None] + [-1, 1], 0, len(_ALONG_AN_EDGE) - 1)]
        return places[rows, at]
