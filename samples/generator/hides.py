"""Cowhides, flesh side down, with the tail at the left and the backbone near the x axis."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import cos, sin, tau
from pathlib import Path
from random import Random

from shapely import LineString, Point, Polygon, affinity, box

import dxf
from curves import spline
from dxf import XY

# One side of the animal, from the tail to the head.
HALF = [
    *[(10, 110), (-25, 330), (10, 540), (-45, 720)],  # butt
    *[(-130, 900), (-95, 1050), (40, 1120), (190, 1060), (330, 935)],  # hind leg
    *[(480, 890), (690, 975), (950, 1020), (1200, 985), (1390, 890)],  # belly
    *[(1510, 930), (1610, 1080), (1760, 1125), (1860, 1020), (1850, 830)],  # foreleg
    *[(1910, 660), (2080, 590), (2270, 560), (2385, 440), (2370, 260), (2430, 100)],  # neck and cheek
]


def edge(random: Random) -> Polygon:
    points = [*HALF, *((x, -y) for x, y in reversed(HALF))]
    points = [(x + random.gauss(0, 20), y + random.gauss(0, 20)) for x, y in points]
    smooth = Polygon(spline([*points, points[0]])).exterior
    trimmed = (smooth.interpolate(step / 260, normalized=True) for step in range(260))
    return Polygon([(at.x + random.gauss(0, 3), at.y + random.gauss(0, 3)) for at in trimmed]).simplify(1.5)


def blob(random: Random, centre: XY, along: float, across: float) -> Polygon:
    waves = [(count, random.uniform(0.02, 0.2) / count, random.uniform(0, tau)) for count in (2, 3, 5)]
    points = []
    for angle in (tau * step / 48 for step in range(48)):
        reach = 1 + sum(depth * sin(count * angle + phase) for count, depth, phase in waves)
        points.append((centre[0] + along * reach * cos(angle), centre[1] + across * reach * sin(angle)))
    return Polygon(points).simplify(1)


def zones(random: Random, hide: Polygon) -> Iterator[tuple[str, Polygon]]:
    """The wrinkled neck, and the loose leather of the bellies and legs."""
    drawn = [("B", blob(random, (2420, 0), 560, 800))]
    for side in (1, -1):
        drawn += [
            ("B", blob(random, (950, side * 1120), 1150, 420)),
            ("C", blob(random, (930, side * 1100), 680, 270)),
            ("D", blob(random, (-50, side * 1120), 260, 200)),
            ("D", blob(random, (1780, side * 1150), 240, 190)),
        ]
    for grade, zone in drawn:
        # A grader's line runs a little over the edge.
        parts = zone.intersection(hide.buffer(6, join_style="mitre"))
        yield grade, max(getattr(parts, "geoms", [parts]), key=lambda part: part.area).simplify(3)


def anywhere(random: Random) -> XY:
    return random.uniform(150, 1850), random.choice((1, -1)) * random.uniform(120, 760)


def brand(random: Random) -> Polygon:
    x, y = random.uniform(200, 420), random.choice((1, -1)) * random.uniform(380, 560)
    iron = Point(x, y).buffer(48).union(box(x - 85, y - 14, x + 85, y + 14))
    return affinity.rotate(iron.buffer(22).buffer(-12), random.uniform(0, 180)).simplify(1)


def scar(random: Random) -> Polygon:
    """Barbed wire leaves long thin ones."""
    (x, y), length = anywhere(random), random.uniform(40, 110)
    path = LineString(spline([(x - length, y), (x, y + random.gauss(0, 14)), (x + length, y)]))
    return affinity.rotate(path.buffer(random.uniform(5, 9)), random.gauss(0, 35)).simplify(1)


def tick_bite(random: Random) -> Polygon:
    radius = random.uniform(7, 16)
    return blob(random, anywhere(random), radius, radius)


def flay_cut(random: Random) -> Polygon:
    """A slip of the skinning knife, near the belly."""
    centre = random.uniform(550, 1300), random.choice((1, -1)) * random.uniform(740, 830)
    return affinity.rotate(blob(random, centre, 42, 18), random.uniform(0, 180))


@dataclass(frozen=True)
class Hide:
    id: str
    square_metres: float
    flaw_count: int

    def flaws(self, random: Random) -> list[Polygon]:
        kinds: list[Callable[[Random], Polygon]] = [scar, tick_bite, brand, flay_cut, tick_bite, scar, tick_bite]
        flaws: list[Polygon] = []
        while len(flaws) < self.flaw_count:
            flaw = kinds[len(flaws) % len(kinds)](random)
            if all(flaw.distance(other) > 30 for other in flaws):
                flaws.append(flaw)
        return flaws

    def write(self, folder: Path) -> None:
        random = Random(self.id)
        hide = edge(random)
        shapes = [("OUTLINE", hide), *((f"GRADE_{grade}", zone) for grade, zone in zones(random, hide))]
        shapes += [("FLAW", flaw) for flaw in self.flaws(random)]
        shapes.append(("BACKBONE", LineString([(120, 0), (2250, 0)])))

        scale, build = (self.square_metres * 1e6 / hide.area) ** 0.5, random.uniform(0.97, 1.04)
        askew = random.uniform(-4, 4)
        laid = [
            affinity.rotate(affinity.scale(shape, scale * build, scale / build, origin=(0, 0)), askew, (0, 0))
            for _, shape in shapes
        ]
        left, bottom, _, _ = laid[0].bounds
        *loops, backbone = (affinity.translate(shape, 20 - left, 20 - bottom) for shape in laid)
        entities = [dxf.loop(layer, loop) for (layer, _), loop in zip(shapes, loops)]
        dxf.write(folder / f"{self.id}.dxf", [*entities, dxf.line("BACKBONE", *backbone.coords)])


HIDES = [
    *[Hide("N-101", 4.8, 9), Hide("N-102", 4.6, 2), Hide("N-103", 4.5, 1)],
    *[Hide("N-104", 4.9, 6), Hide("N-105", 4.3, 7)],
    *[Hide("A-201", 5.0, 4), Hide("A-202", 4.8, 3), Hide("A-203", 4.7, 5)],
    *[Hide("A-204", 4.9, 2), Hide("A-205", 4.6, 4)],
    *[Hide("V-301", 4.1, 8), Hide("V-302", 4.2, 5), Hide("V-303", 4.0, 7), Hide("V-304", 4.4, 6)],
]
