"""The vehicles whose rules and speeds can apply on roads."""

import math
from typing import Literal, NamedTuple

Vehicle = Literal["car", "truck"]


class Profile(NamedTuple):
    modes: tuple[str, ...]
    """OpenStreetMap's access keys that concern it. The most specific is first, and overrules the rest."""
    top_speed: float = math.inf
    """In km/h."""
    is_heavy: bool = False
    """Whether limits of weight and size, and speed limits for heavy goods vehicles, apply."""


_MOTOR = ("motorcar", "motor_vehicle", "vehicle")
VEHICLES: dict[str, Profile] = {
    "car": Profile(_MOTOR),
    "truck": Profile(("hgv", "goods", *_MOTOR), top_speed=90.0, is_heavy=True),
}
