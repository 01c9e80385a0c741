import numpy as np
import pyproj
import pytest
import shapely

from locopt.common.run import Run
from locopt.errors import InputError
from locopt.geometry.circles import Circle, circle_of
from locopt.geometry.corridor import corridor

SPHERE = pyproj.Geod(a=6371.0088, f=0)


def winding(seed, step):
    """A line with many slight bends, which a plain buffer would smooth."""
    turns = np.random.default_rng(seed).normal(0, 0.25, 60).cumsum()
    return step * np.column_stack([np.cos(turns), np.sin(turns)]).cumsum(axis=0)


def segments(line):
    return np.hstack([line[:-1], line[1:]])


@pytest.mark.parametrize("seed", range(5))
def test_a_corridor_is_never_wider_than_asked_and_hardly_narrower(seed):
    line = winding(seed, 1.0)
    edge = corridor(segments(line), 12.0, Run(), geographic=False).boundary.segmentize(0.05)
    gaps = shapely.distance(shapely.points(shapely.get_coordinates(edge)), shapely.LineString(line))
    assert gaps.max() <= 12 * (1 + 1e-9)
    assert gaps.min() >= 12 * 0.998


@pytest.mark.parametrize("start", [(0, 0), (25, 68), (178.8, -17)])
def test_on_the_sphere_its_width_is_in_km_at_any_latitude_and_across_the_date_line(start):
    line = winding(1, 0.05) + start
    area = corridor(segments(line), 20.0, Run(), geographic=True)
    assert -180 <= area.bounds[0] < area.bounds[2] <= 180
    road = shapely.get_coordinates(shapely.LineString(line).segmentize(0.002))
    edge = shapely.get_coordinates(area.boundary.segmentize(0.02))
    edge = edge[np.abs(edge[:, 0]) < 180][::7]
    gaps = [SPHERE.inv(*np.tile(place, (len(road), 1)).T, *road.T)[2].min() for place in edge]
    assert gaps == pytest.approx([20] * len(edge), abs=0.04)
    assert max(gaps) < 20.003


@pytest.mark.parametrize(
    "circle", [Circle(30.5, 50.4, 0.25), Circle(179.9, -17.0, 120.0), Circle(20.0, 70.0, 1500.0)]
)
def test_a_circle_has_its_radius_over_the_ground_and_is_known_again(circle):
    polygon = circle.polygon(geographic=True)
    x, y = shapely.get_coordinates(polygon).T
    radii = SPHERE.inv(np.full(len(x), circle.x), np.full(len(x), circle.y), x, y)[2]
    assert radii == pytest.approx(circle.radius)
    assert circle_of(polygon, geographic=True) == pytest.approx(circle)


def test_other_shapes_are_no_circles():
    flat = Circle(3.0, 4.0, 2.0).polygon(geographic=False)
    assert circle_of(flat, geographic=False) == pytest.approx((3, 4, 2))
    assert circle_of(shapely.transform(flat, lambda xy: xy * [1.01, 1]), geographic=False) is None
    assert circle_of(shapely.box(0, 0, 1, 1), geographic=False) is None


@pytest.mark.parametrize(("radius", "said"), [(0.0, "above zero"), (1200.0, "below 1,111 km")])
def test_a_circle_that_cannot_be_drawn_is_refused(radius, said):
    with pytest.raises(InputError, match=said):
        Circle(0.0, 80.0, radius).polygon(geographic=True)
