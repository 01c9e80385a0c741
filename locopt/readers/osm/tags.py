"""What a way's tags mean for a car, a truck or a train, as OpenStreetMap's wiki defines them."""

from typing import NamedTuple

from locopt.distances.vehicles import VEHICLES, Profile
from locopt.readers.osm import speeds
from locopt.readers.osm.clearance import admits_truck
from locopt.readers.osm.speeds import Tags

ROAD_SPEEDS = {
    "motorway": 110, "motorway_link": 60, "trunk": 85, "trunk_link": 50, "primary": 65, "primary_link": 40,
    "secondary": 55, "secondary_link": 35, "tertiary": 45, "tertiary_link": 30, "unclassified": 35,
    "residential": 30, "road": 30, "service": 15, "living_street": 10,
}  # fmt: skip
"""In km/h, for a way with no speed limit."""
RAIL_SPEEDS = {"rail": 80, "narrow_gauge": 40}
KEYS = {"road": ("highway", "route"), "rail": ("railway",)}
"""A way with none of these keys is of no use."""

_ONLY_IF_SIGNED = {"track": 15, "pedestrian": 10, "ferry": 20}
_SIDING_SPEED = 25
_OPEN = {
    "yes", "permissive", "designated", "official", "destination", "delivery", "customers", "discouraged",
    "local",
}  # fmt: skip
_UNDECIDED = {"", "unknown"}
_PASSABLE_BARRIERS = {
    "gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "border_control", "cattle_grid",
    "entrance", "height_restrictor", "sally_port", "bump_gate", "hampshire_gate", "kerb", "no",
    "checkpoint", "arch",
}  # fmt: skip


class Passage(NamedTuple):
    forward: float
    """The speed in km/h in the direction that the way is drawn; 0 where that is forbidden."""
    backward: float
    sealed: bool
    """Whether it cannot be joined from beside it."""
    minutes: float = 0.0
    """How long the whole way takes, where a timetable says."""


def road(tags: Tags, vehicle: Profile = VEHICLES["car"]) -> Passage | None:
    """None for a way that the public may not drive along in this vehicle."""
    kind = tags.get("highway") or ("ferry" if tags.get("route") == "ferry" else "")
    if tags.get("area") == "yes" or tags.get("impassable") == "yes" or tags.get("smoothness") == "impassable":
        return None
    if vehicle.is_heavy and not admits_truck(tags):
        return None
    if kind in ROAD_SPEEDS:
        usual = ROAD_SPEEDS[kind]
        by_default = tags.get("service") != "emergency_access"
    elif kind in _ONLY_IF_SIGNED and any(mode in tags for mode in vehicle.modes):
        usual, by_default = _ONLY_IF_SIGNED[kind], False
    else:
        return None
    implied = kind == "motorway" or tags.get("junction") in ("roundabout", "circular")
    own = (tags[key] for mode in vehicle.modes if (key := f"oneway:{mode}") in tags)
    oneway = next(own, tags.get("oneway"))
    forward, backward = (
        speeds.on_road(tags, side, usual, vehicle)
        if allowed and _is_open(tags, vehicle, by_default, side)
        else 0.0
        for side, allowed in zip(("forward", "backward"), _directions(oneway, implied), strict=True)
    )
    sealed = kind in ("motorway", "motorway_link", "ferry") or tags.get("tunnel") == "yes"
    minutes = speeds.minutes(tags.get("duration", "")) if kind == "ferry" else 0.0
    return Passage(forward, backward, sealed, minutes) if forward or backward else None


def rail(tags: Tags) -> Passage | None:
    """None for anything but a working railway. Access tags there are about people, not trains."""
    kind = tags.get("railway", "")
    if kind not in RAIL_SPEEDS or "yes" in (tags.get("disused"), tags.get("abandoned"), tags.get("area")):
        return None
    usual = _SIDING_SPEED if "service" in tags else RAIL_SPEEDS[kind]
    forward, backward = (
        (speeds.posted(tags, side) or usual) if allowed else 0.0
        for side, allowed in zip(("forward", "backward"), _directions(tags.get("oneway"), False), strict=True)
    )
    return Passage(forward, backward, tags.get("tunnel") == "yes") if forward or backward else None


def blocks_road(tags: Tags, vehicle: Profile) -> bool:
    """Whether a node's barrier stops this vehicle."""
    if tags.get("locked") == "yes" or (vehicle.is_heavy and not admits_truck(tags)):
        return True
    kind = tags.get("barrier")
    is_low = vehicle.is_heavy and kind == "height_restrictor" and "maxheight" not in tags
    is_passable = (kind in _PASSABLE_BARRIERS and not is_low) or tags.get("bollard") == "rising"
    return not _is_open(tags, vehicle, is_passable)


def _is_open(tags: Tags, vehicle: Profile, by_default: bool, side: str = "") -> bool:
    for mode in (*vehicle.modes, "access"):
        value = tags.get(f"{mode}:{side}") or tags.get(mode, "")
        if value not in _UNDECIDED:
            return any(part.strip() in _OPEN for part in value.split(";"))
    return by_default


def _directions(oneway: str | None, implied: bool) -> tuple[bool, bool]:
    if oneway in ("yes", "true", "1"):
        return True, False
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway == "reversible":  # its direction changes with the hour, so neither can be counted on
        return False, False
    return True, oneway in ("no", "false", "0", "alternating") or not implied
