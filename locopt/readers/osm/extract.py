"""Read an extract's roads or railways as straight segments, with its water."""

from array import array
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.messages import remedy
from locopt.common.run import Run
from locopt.distances.network.contract import Segments
from locopt.distances.network.water import Water
from locopt.distances.vehicles import VEHICLES, Profile
from locopt.errors import InputError
from locopt.geometry.sphere import cartesian, ground_distance
from locopt.readers.osm import tags
from locopt.readers.osm.objects import objects, opened
from locopt.readers.osm.speeds import Tags
from locopt.readers.osm.water import read_water

_STEPS_PER_DEGREE = 10_000_000
_ID, _XY = 0, slice(1, 3)  # the columns of the ways' nodes
_NOWHERE = 2**31 - 1
_WAYS_BETWEEN_REPORTS = 20_000


def read_extract(
    content: Path | bytes, form: str, travel: str, vehicle: str, run: Run
) -> tuple[Floats, Segments, Water]:
    """Points as rows of (longitude, latitude), the segments between them, and the water beside them."""
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    try:
        file = opened(content, form)
        ways, passages, barriers = _read(file, locations, travel, VEHICLES[vehicle], run)
        run.report("Reading the extract's water")
        water = read_water(file, locations, ways[_is_placed(ways), _XY] / _STEPS_PER_DEGREE)
    except (RuntimeError, ValueError, OSError, EOFError, osmium.InvalidLocationError) as error:
        raise InputError(f"The extract is damaged or incomplete ({error}). Download it again.") from error
    del locations  # the largest thing in memory
    return *_segments(ways, passages, barriers, travel), water


def _read(
    file: Any, locations: Any, travel: str, vehicle: Profile, run: Run
) -> tuple[Ints, Floats, list[int]]:
    """Rows of (id, x, y) for each way's nodes in turn; its number of nodes and `Passage`; shut barriers."""
    # Nodes are read first and apart, since some exports put them after the ways.
    run.report("Reading the extract's points")
    gates = objects(file, osmium.osm.NODE, locations, osmium.filter.KeyFilter("barrier"))
    barriers = [node.id for node in gates if travel == "road" and tags.blocks_road(_tags_of(node), vehicle)]
    nodes, passages = array("q"), array("d")
    wanted = osmium.filter.KeyFilter(*tags.KEYS[travel])
    for count, way in enumerate(objects(file, osmium.osm.WAY, wanted, locations)):
        if count % _WAYS_BETWEEN_REPORTS == 0:
            run.report(f"Reading the extract's ways: {count:,} so far")
        if way.visible and (passage := _passage(_tags_of(way), travel, vehicle)):
            passages.extend((len(way.nodes), *passage))
            for node in way.nodes:
                nodes.extend((node.ref, node.x, node.y))
    ways = np.array(nodes, np.int64).reshape(-1, 3)
    _place_drawn_nodes(ways, file)
    return ways, np.array(passages).reshape(-1, 1 + len(tags.Passage._fields)), barriers


def _passage(given: Tags, travel: str, vehicle: Profile) -> tags.Passage | None:
    return tags.road(given, vehicle) if travel == "road" else tags.rail(given)


def _tags_of(item: Any) -> dict[str, str]:
    """Osmium ends an iteration with a C++ exception, which takes longer than all the tags before it."""
    return dict(islice(item.tags, len(item.tags)))


def _place_drawn_nodes(ways: Ints, file: Any) -> None:
    """Osmium's index skips the negative ids that an editor gives to, say, a planned road."""
    if len(rows := np.flatnonzero(ways[:, _ID] < 0)):
        drawn = {n.id: (n.location.x, n.location.y) for n in objects(file, osmium.osm.NODE) if n.id < 0}
        ways[rows, _XY] = [drawn.get(ref, (_NOWHERE, _NOWHERE)) for ref in ways[rows, _ID].tolist()]


def _is_placed(ways: Ints) -> Bools:
    """A way that is cut at the extract's edge keeps the ids of nodes that the file lacks."""
    is_placed: Bools = (np.abs(ways[:, _XY]) <= np.array([180, 90]) * _STEPS_PER_DEGREE).all(axis=1)
    return is_placed


def _segments(ways: Ints, passages: Floats, barriers: list[int], travel: str) -> tuple[Floats, Segments]:
    sizes, forward, backward, sealed, timetabled = passages.T
    way = np.repeat(np.arange(len(passages)), sizes.astype(np.int64))
    is_placed = _is_placed(ways)
    tails = np.flatnonzero((way[:-1] == way[1:]) & is_placed[:-1] & is_placed[1:])
    if not len(tails):
        kind = "roads that may be driven on" if travel == "road" else "working railways"
        advice = remedy("Use an extract of another area, or travel another way", "travel")
        raise InputError(f"It has no {kind}. " + advice)
    ids, first, node = np.unique(ways[is_placed, _ID], return_index=True, return_inverse=True)
    points = ways[np.flatnonzero(is_placed)[first], _XY] / _STEPS_PER_DEGREE
    ends, way = node[np.cumsum(is_placed)[np.column_stack([tails, tails + 1])] - 1], way[tails]
    points = _split_at(np.isin(ids, barriers), points, ends)
    spots = cartesian(points, geographic=True)
    length = ground_distance(spots[ends[:, 0]], spots[ends[:, 1]], geographic=True)
    speeds = np.column_stack([forward, backward])
    is_timed = (timetabled > 0) & ((whole := np.bincount(way, length, len(passages))) > 0)
    pace = 60 / np.where(speeds > 0, speeds, np.inf)
    pace[is_timed] = (timetabled[is_timed] / whole[is_timed])[:, None]
    return points, Segments(ends, (speeds > 0)[way], length, length[:, None] * pace[way], sealed[way] > 0)


def _split_at(is_barrier: Bools, points: Floats, ends: Ints) -> Floats:
    """Give each segment that meets a barrier an end of its own there, and return the points with those."""
    is_blocked = is_barrier[ends]
    copies = points[ends[is_blocked]]
    ends[is_blocked] = len(points) + np.arange(len(copies))
    return np.vstack([points, copies])
