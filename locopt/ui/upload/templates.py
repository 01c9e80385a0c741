"""Small example files to fill in, one for each role."""

import json

from locopt.ui.upload.draft import UploadRole

_TOWNS = (("Bratislava", 17.107, 48.148), ("Žilina", 18.739, 49.223), ("Košice", 21.258, 48.714))
_POINTS = (("North", 20, 80), ("Centre", 45, 50), ("East", 90, 40))
_AMOUNTS = {
    "markets": ("demand", "120", "45", "60"),
    "plants": ("demand", "500", "200", "300"),
    "candidates": ("fixed_cost,capacity,min_load,existing", "9000,200,,yes", "6000,150,20,no", "6500,,,no"),
    "existing": ("fixed_cost,capacity,min_load", "9000,200,", "6000,150,20", "6500,,"),
}


def template(role: UploadRole, *, geographic: bool) -> tuple[str, bytes]:
    """A file's name and content."""
    places = _TOWNS if geographic else _POINTS
    if role not in _AMOUNTS:
        return f"{role}.geojson", _areas(role, places, 0.25 if geographic else 10).encode()
    heading, *amounts = _AMOUNTS[role]
    lines = [f"name,{'longitude,latitude' if geographic else 'x,y'},{heading}"]
    lines += [f"{name},{x},{y},{amount}" for (name, x, y), amount in zip(places, amounts, strict=True)]
    return f"{role}.csv", "".join(f"{line}\r\n" for line in lines).encode("utf-8-sig")


def _areas(role: UploadRole, places: tuple[tuple[str, float, float], ...], reach: float) -> str:
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    features = [
        {
            "type": "Feature",
            "properties": {"name": name} | ({"supply": 100 * number} if role == "districts" else {}),
            "geometry": {
                "type": "Polygon",
                "coordinates": [[(round(x + dx * reach, 3), round(y + dy * reach, 3)) for dx, dy in corners]],
            },
        }
        for number, (name, x, y) in enumerate(places, 1)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
