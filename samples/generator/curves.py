"""Smooth outlines from a few points. Lengths are millimetres."""

from collections.abc import Sequence
from math import dist

from shapely import Polygon, box

from dxf import XY

Side = Sequence[XY]
TOLERANCE = 0.25


def spline(through: Side) -> list[XY]:
    """A Catmull-Rom curve through the points; two points give a straight line."""

    def heading(index: int, length: float) -> complex:
        step = points[min(index + 1, len(points) - 1)] - points[max(index - 1, 0)]
        return step / abs(step) * length / 3

    points = [complex(*at) for at in through]
    curve = []
    for index, (start, end) in enumerate(zip(points, points[1:])):
        length = dist(through[index], through[index + 1])
        first, second = start + heading(index, length), end - heading(index + 1, length)
        for t in (step / 16 for step in range(16)):
            curve.append((1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 * end)
    return [(at.real, at.imag) for at in curve + points[-1:]]


def outline(*sides: Side) -> Polygon:
    """Smooth sides that meet at corners. Straight lines close any gaps between them."""
    return Polygon([at for side in sides for at in spline(side)]).simplify(TOLERANCE)


def symmetric(*right_sides: Side) -> Polygon:
    """The sides of the right half from bottom to top, and their mirror image."""
    return outline(*right_sides, *([(-x, y) for x, y in reversed(side)] for side in reversed(right_sides)))


def rounded(shape: Polygon, radius: float) -> Polygon:
    return shape.buffer(-radius).buffer(radius).simplify(TOLERANCE)


def panel(width: float, height: float, radius: float, bottom: float = 0) -> Polygon:
    return rounded(box(-width / 2, bottom, width / 2, bottom + height), radius)
