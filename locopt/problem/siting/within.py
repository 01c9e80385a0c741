"""New storages stay in some countries or first-level regions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import Run
from locopt.common.settings import Setting
from locopt.errors import InputError
from locopt.geometry.sphere import Box
from locopt.problem.siting.rule import ROUNDING_KM, SitingRule, is_among, with_footholds
from locopt.world.atlas import records, theme
from locopt.world.land import ashore
from locopt.world.lookup import holders, shapes_in
from locopt.world.territories import Territory, regions_at, similar_territories, territories_named

WITHIN = Setting(
    "names",
    "Within",
    "New storages stay in these countries or first-level regions, by name or ISO code.",
    default=(),
    name="within",
)


@dataclass(frozen=True, eq=False)
class Within(SitingRule):
    """Coasts and borders are rough, so markets and candidates go by `regions_at`, which allows for that."""

    setting = WITHIN

    names: Sequence[str]
    markets: Floats
    candidates: Floats

    def __post_init__(self) -> None:
        for name in self.names:  # so that one which means nothing is refused at once
            self._meant_by(name)

    @property
    def words(self) -> str:
        return "in " + " or ".join(map(str, self.territories))

    @cached_property
    def territories(self) -> list[Territory]:
        return list(dict.fromkeys(map(self._meant_by, self.names)))

    def admits(self, places: Floats, *, lenient: bool = False) -> Bools:
        allowed: Bools = holders("regions", places, ROUNDING_KM * lenient, self._parts) >= 0
        rows = np.flatnonzero(is_among(places, self.candidates) & ~(allowed & lenient))
        rows = rows[ashore(places[rows])]
        allowed[rows] = np.isin(regions_at(places[rows]), self._regions)
        allowed[~allowed] = is_among(places[~allowed], self._own_markets, lenient=lenient)
        return allowed

    def area(self, box: Box, run: Run) -> BaseGeometry:
        offshore = self._own_markets[holders("regions", self._own_markets, among=self._parts) < 0]
        return with_footholds(shapes_in("regions", box, self._parts), offshore)

    def remarks(self) -> list[str]:
        doubtful = [name for name in self.names if len(territories_named(name)) > 1]
        said = [
            f'"{name}" was taken for {self._meant_by(name)}, by where the markets lie.' for name in doubtful
        ]
        return said + (
            [] if len(self._own_markets) else [f"No market lies {self.words}, where storages must."]
        )

    @cached_property
    def _regions(self) -> list[int]:
        return [row for territory in self.territories for row in territory.regions]

    @cached_property
    def _parts(self) -> Ints:
        return np.flatnonzero(np.isin(theme("regions").columns["region"], self._regions))

    @cached_property
    def _market_regions(self) -> Ints:
        return regions_at(self.markets)

    @cached_property
    def _own_markets(self) -> Floats:
        return self.markets[np.isin(self._market_regions, self._regions)]

    def _meant_by(self, name: str) -> Territory:
        """Of several, the one that holds a market, or else the one in a country that does."""
        if len(found := territories_named(name)) == 1:
            return found[0]
        held = set(self._market_regions.tolist()) - {-1}
        countries = {records("regions")[row]["country"] for row in held}
        if not found:
            alike = sorted(similar_territories(name), key=lambda each: each.country not in countries)
            advice = f"Did you mean {_listed(alike[:3])}?" if alike else "Give its English name or ISO code."
            if "," in name and all(territories_named(part.strip()) for part in name.split(",")):
                advice = "To allow several, give each one by itself."
            raise InputError(WITHIN.flagged_label + f': no country or region is named "{name}". {advice}')
        found = [each for each in found if each.country in countries] or found
        found = [each for each in found if each.regions & held] or found
        if len(found) > 1:
            raise InputError(
                WITHIN.flagged_label + f': "{name}" may be {_listed(found)}. Give the one in quotes.'
            )
        return found[0]


def _listed(territories: Sequence[Territory]) -> str:
    return " or ".join(f'{each} ("{each.key}")' for each in territories)
