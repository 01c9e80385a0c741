"""How fast a way is travelled, by its class, its limits and its surface. Speeds are in km/h."""

import math
import re
from collections.abc import Mapping

from locopt.distances.straight import KM_PER_MILE
from locopt.distances.vehicles import Profile

Tags = Mapping[str, str]

_MOST_BY_CLASS = {"tertiary": 80, "unclassified": 60, "road": 60, "service": 30, "track": 30}
"""Such ways often carry the general limit of the open country, which nobody can drive there."""
_MOST_BY_TAG = {
    "surface": {
        **dict.fromkeys(("compacted", "fine_gravel", "paving_stones"), 50),
        **dict.fromkeys(("unpaved", "gravel", "pebblestone", "sett"), 40),
        **dict.fromkeys(("dirt", "earth", "ground", "clay", "cobblestone", "unhewn_cobblestone"), 30),
        **dict.fromkeys(("grass", "sand", "mud", "rock"), 15),
    },
    "tracktype": {"grade2": 40, "grade3": 30, "grade4": 20, "grade5": 15},
    "smoothness": {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5},
}
_KMH = {None: 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KM_PER_MILE, "knots": 1.852}
_LIMIT = re.compile(r"(?:[a-z-]+:(?:zone:?)?)?([0-9]{1,3}(?:\.[0-9]+)?) ?(km/h|kmh|kph|mph|knots)?")
_IMPLICIT_LIMITS = {
    "walk": 7, "none": 130, "living_street": 10, "bicycle_road": 30, "urban": 50, "rural": 90, "trunk": 100,
    "motorway": 130, "nsl_restricted": 48, "nsl_single": 97, "nsl_dual": 113,
    "at:rural": 100, "de:rural": 100, "ch:rural": 80, "dk:rural": 80, "fi:rural": 80, "fr:rural": 80,
    "nl:rural": 80, "no:rural": 80, "se:rural": 70, "by:urban": 60, "ru:urban": 60, "ch:motorway": 120,
    "es:motorway": 120, "gb:motorway": 113, "pl:motorway": 140, "ru:motorway": 110,
}  # fmt: skip


def on_road(tags: Tags, side: str, usual: float, vehicle: Profile) -> float:
    """The limit, or else the usual speed; but no more than the road and the vehicle allow."""
    speed = min(posted(tags, side) or usual, _MOST_BY_CLASS.get(tags.get("highway", ""), math.inf))
    for key, most in _MOST_BY_TAG.items():
        if key in tags:
            speed = min(speed, most.get(tags[key], math.inf))
    if vehicle.is_heavy:
        speed = min(speed, posted(tags, side, "maxspeed:hgv") or math.inf)
    return min(speed, vehicle.top_speed)


def posted(tags: Tags, side: str, key: str = "maxspeed") -> float | None:
    """The lowest of the limits given for this direction, if any can be read."""
    given = tags.get(f"{key}:{side}") or tags.get(key)
    if given is None:
        return None
    return min(filter(None, (_limit(part.strip()) for part in given.lower().split(";"))), default=None)


def _limit(text: str) -> float | None:
    if match := _LIMIT.fullmatch(text):
        return float(match[1]) * _KMH[match[2] or ("mph" if text.startswith(("gb:", "us:")) else None)]
    return _IMPLICIT_LIMITS.get(text) or _IMPLICIT_LIMITS.get(text.rpartition(":")[2])


def minutes(duration: str) -> float:
    """A duration written as mm, hh:mm, hh:mm:ss or PT1H30M; 0 if it is none of them."""
    clock = r"(?:([0-9]{1,3}):)?([0-9]{1,4})(?::([0-9]{2}))?"
    iso = r"PT(?:([0-9]{1,3})H)?(?:([0-9]{1,4})M)?(?:([0-9]{1,5})S)?"
    match = re.fullmatch(clock, duration) or re.fullmatch(iso, duration)
    hours, minutes, seconds = map(float, match.groups(0)) if match else (0.0, 0.0, 0.0)
    return 60 * hours + minutes + seconds / 60
