"""Countries' names, each on the part of its land that is in view."""

import textwrap

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats
from locopt.exports.picture.labels import Labels, half_size
from locopt.exports.picture.symbols import Style
from locopt.exports.picture.view import View
from locopt.geometry.areas import single_polygons
from locopt.maps.basemap import features_in
from locopt.maps.palette import COUNTRY_NAMES
from locopt.world.atlas import records, theme

_MOST_NAMES = 24
_LEAST_AREA = 450.0  # in square points
_ALL_IN_VIEW = 0.97  # a country that fills so much of the frame has no border in it, and needs no name
_LETTERS_A_ROW = 13
_TRIALS_ACROSS = 22
_OVERHANG = 3.0
_STYLE: Style = {"color": COUNTRY_NAMES, "weight": "bold", "linespacing": 1.15}


def name_countries(labels: Labels, view: View) -> None:
    lands = _largest_parts(view)
    for country in sorted(lands, key=lambda row: -lands[row].area)[:_MOST_NAMES]:
        land, name = lands[country], records("countries")[country]["name"].upper()
        text = "\n".join(textwrap.wrap(name, _LETTERS_A_ROW, break_long_words=False))
        if _LEAST_AREA < land.area < _ALL_IN_VIEW * shapely.box(*view.frame).area:
            for size in (float(np.interp(land.area, [2000, 40_000], [6, 8.5])), 5.2):
                if labels.at_best(text, *_trials(land, half_size(text, size, _STYLE)), size, _STYLE):
                    break


def _largest_parts(view: View) -> dict[int, BaseGeometry]:
    """By each country's row, the largest piece of it on the page."""
    countries, degree = theme("countries"), view.points_a_degree
    is_large = (countries.bounds[:, 2:] - countries.bounds[:, :2]).prod(axis=1) * degree**2 > _LEAST_AREA
    shapes, rows = features_in("countries", view.bounds, is_large)
    lands: dict[int, BaseGeometry] = {}
    rough = shapely.simplify(shapes, 1 / degree, preserve_topology=False)
    for shape, country in zip(rough, countries.columns["country"][rows].tolist(), strict=True):
        seen = shapely.intersection(shapely.make_valid(view.surfaces(shape)), shapely.box(*view.frame))
        for part in single_polygons(seen):
            if country not in lands or part.area > lands[country].area:
                lands[country] = part
    return lands


def _trials(land: BaseGeometry, half: Floats) -> tuple[Floats, Floats]:
    """Centres at which a text of this size lies on the land, and a cost that is least deep inside it."""
    left, bottom, right, top = land.bounds
    grid = np.meshgrid(np.linspace(left, right, _TRIALS_ACROSS), np.linspace(bottom, top, _TRIALS_ACROSS))
    centres = np.reshape(grid, (2, -1)).T
    roomy = land.buffer(_OVERHANG, quad_segs=2)
    shapely.prepare(roomy)
    centres = centres[shapely.contains(roomy, shapely.box(*(centres - half).T, *(centres + half).T))]
    centres = centres[shapely.contains_xy(land, centres)]
    return centres, -shapely.distance(land.boundary, shapely.points(centres)) / 2
