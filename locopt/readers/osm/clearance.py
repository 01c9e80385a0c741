"""Whether a truck is light and small enough for a way or a barrier."""

import math
import re

from locopt.readers.osm.speeds import Tags

_TRUCK = {"maxweight": 18.0, "maxweightrating": 18.0, "maxheight": 4.0, "maxwidth": 2.55, "maxlength": 12.0}
"""A large two-axle truck, in tonnes and metres."""
_LIMITED = {key + ending: key for key in _TRUCK for ending in ("", ":hgv", ":physical")}
_FOOT = 0.3048
_UNITS = {
    None: 1.0,
    "t": 1.0,
    "kg": 0.001,
    "st": 0.907185,
    "lt": 1.016047,
    "lbs": 0.000453592,
    "m": 1.0,
    "ft": _FOOT,
}
_NUMBER = r"([0-9]{1,6}(?:\.[0-9]+)?)"
_AMOUNT = re.compile(rf"{_NUMBER} ?({'|'.join(filter(None, _UNITS))})?")
_FEET_AND_INCHES = re.compile(rf"{_NUMBER}' ?(?:{_NUMBER}\")?")
_LIFTED_FOR_DELIVERIES = re.compile(r"\bno(?:ne)? ?@ ?\(?(?:destination|delivery)\b")


def admits_truck(tags: Tags) -> bool:
    return all(
        _amount(tags[key]) >= _TRUCK[_LIMITED[key]] or _is_lifted(tags, key)
        for key in _LIMITED.keys() & tags.keys()
    )


def _is_lifted(tags: Tags, key: str) -> bool:
    """Whether deliveries are exempt, or trucks have a limit of their own in place of this one."""
    exempt = _LIFTED_FOR_DELIVERIES.search(tags.get(f"{key}:conditional", ""))
    return (
        bool(exempt)
        or f"{key}:hgv" in tags
        or "none" in (tags.get(f"{key}:destination"), tags.get(f"{key}:delivery"))
    )


def _amount(text: str) -> float:
    """In tonnes or metres. Words such as `default` and `none` set no limit."""
    if match := _AMOUNT.fullmatch(text.replace(",", "" if text.endswith(("lbs", "kg")) else ".")):
        return float(match[1]) * _UNITS[match[2]] or math.inf
    if match := _FEET_AND_INCHES.fullmatch(text):
        return (float(match[1]) + float(match[2] or 0) / 12) * _FOOT
    return math.inf
