"""Main roads and ferries."""

from pathlib import Path

import numpy as np

from locopt.world.atlas import RoadKind
from scripts.atlas.features import FINE, Themes, read, reduced, zooms


def themes(folder: Path) -> Themes:
    roads = read(folder, "roads")
    kinds = {
        RoadKind.FERRY: roads["type"].str.startswith("Ferry") | (roads["featurecla"] == "Ferry"),
        RoadKind.EXPRESSWAY: roads["expressway"] == 1,
        RoadKind.HIGHWAY: roads["type"].isin(["Major Highway", "Beltway", "Bypass"]),
        RoadKind.TRACK: roads["type"] == "Track",
    }
    kind = np.select(list(kinds.values()), list(kinds), RoadKind.ROAD)
    return {"roads": reduced(roads, FINE, kind=kind, zoom=zooms(roads))}
