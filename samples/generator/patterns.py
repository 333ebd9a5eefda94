"""Patterns for a car seat, a sofa and a bag, one a file, each with its grain along y."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from shapely import Point, Polygon, affinity, box
from shapely.geometry.polygon import orient

import dxf
from curves import TOLERANCE, outline, panel, rounded, symmetric
from dxf import XY

NOTCH_DEPTH = 4


@dataclass(frozen=True)
class Pattern:
    name: str
    shape: Polygon
    seam: float = 0
    notches: Sequence[XY] = ()  # each moves to the nearest point of the outline
    drills: Sequence[XY] = ()
    stitching: Sequence[tuple[XY, XY]] = ()
    cut_outs: Sequence[Polygon] = ()
    tucked: Polygon | None = None  # the part that is out of sight once sewn, and so may lie on grade C

    def notch_lines(self) -> Iterator[tuple[XY, XY]]:
        edge = orient(self.shape).exterior
        for near in self.notches:
            along = edge.project(Point(near))
            at, behind, ahead = (edge.interpolate((along + step) % edge.length) for step in (0, -1, 1))
            reach = NOTCH_DEPTH / ahead.distance(behind)
            yield (at.x, at.y), (at.x - (ahead.y - behind.y) * reach, at.y + (ahead.x - behind.x) * reach)

    def grain_line(self) -> tuple[XY, XY]:
        leather = self.shape
        for cut_out in self.cut_outs:
            leather = leather.difference(cut_out)
        middle = leather.representative_point()
        reach = 0.8 * leather.boundary.distance(middle)
        return (middle.x, middle.y - reach), (middle.x, middle.y + reach)

    def write(self, folder: Path) -> None:
        entities = [dxf.loop("OUTLINE", self.shape), dxf.line("GRAIN", *self.grain_line())]
        entities += [dxf.loop("HOLE", cut_out) for cut_out in self.cut_outs]
        entities += [dxf.line("NOTCH", *notch) for notch in self.notch_lines()]
        entities += [dxf.circle("DRILL", drill, 3) for drill in self.drills]
        entities += [dxf.line("INTERNAL", *row) for row in self.stitching]
        if self.seam:
            entities.append(dxf.loop("SEW", self.shape.buffer(-self.seam).simplify(TOLERANCE)))
        if self.tucked:
            entities.append(dxf.loop("GRADE_C", self.tucked.intersection(self.shape.buffer(1, join_style="mitre"))))
        dxf.write(folder / f"{self.name}.dxf", entities)


def both_sides(*points: XY) -> list[XY]:
    return [(side * x, y) for x, y in points for side in (1, -1)]


def flutes(half_width: float, *heights: float) -> list[tuple[XY, XY]]:
    return [((-half_width, y), (half_width, y)) for y in heights]


SEAT = [
    Pattern(
        "seat-cushion",
        symmetric([(0, 0), (80, 2), (145, 12)], [(145, 12), (160, 200), (182, 400), (178, 510)],
                  [(178, 510), (95, 534), (0, 540)]),
        seam=10,
        notches=[(0, 540), *both_sides((160, 200), (182, 400))],
        stitching=flutes(145, 200, 300, 400),
        tucked=box(-170, -5, 170, 80),
    ),
    Pattern(
        "seat-back",
        symmetric([(0, 0), (135, 0)], [(135, 0), (150, 220), (185, 450), (215, 560)],
                  [(215, 560), (170, 625), (90, 650), (0, 655)]),
        seam=10,
        notches=[(0, 655), *both_sides((150, 220), (185, 450))],
        drills=both_sides((65, 610)),
        stitching=flutes(135, 220, 335, 450),
        tucked=box(-160, -5, 160, 70),
    ),
    Pattern(
        "seat-cushion-bolster",
        outline([(0, 0), (85, -8)], [(85, -8), (150, 150), (178, 330), (150, 470), (70, 545)],
                [(70, 545), (28, 505)], [(28, 505), (36, 380), (18, 190), (0, 0)]),
        seam=10,
        notches=[(18, 190), (36, 380), (178, 330)],
    ),
    Pattern(
        "seat-back-bolster",
        outline([(0, 0), (100, 0)], [(100, 0), (182, 140), (196, 310), (160, 480), (150, 600)],
                [(150, 600), (84, 570)], [(84, 570), (52, 450), (16, 220), (0, 0)]),
        seam=10,
        notches=[(16, 220), (52, 450), (196, 310)],
    ),
    Pattern(
        "seat-skirt",
        outline([(0, 0), (150, 0)], [(150, 0), (158, 250), (175, 450), (250, 590), (330, 640)],
                [(330, 640), (275, 745)], [(275, 745), (130, 660), (35, 480), (8, 250), (0, 0)]),
        notches=[(8, 250), (35, 480)],
        cut_outs=[affinity.translate(panel(64, 130, 24, bottom=70), 78)],
    ),
    Pattern(
        "seat-rear",
        symmetric([(0, 0), (255, 0)], [(255, 0), (272, 250), (250, 500), (205, 640)],
                  [(205, 640), (110, 682), (0, 690)]),
        notches=[(0, 0), (0, 690), *both_sides((272, 250))],
        drills=both_sides((195, 100), (195, 370)),
        cut_outs=[panel(340, 270, 40, bottom=100)],
    ),
    Pattern(
        "seat-headrest",
        symmetric([(0, 0), (115, 0)], [(115, 0), (140, 110), (112, 215), (135, 320), (105, 420)],
                  [(105, 420), (0, 420)]),
        seam=10,
        notches=both_sides((112, 215)),
    ),
    Pattern(
        "seat-headrest-side",
        outline([(0, 0), (125, 0)], [(125, 0), (128, 90), (98, 175), (50, 198), (12, 160), (-4, 80), (0, 0)]),
        notches=[(50, 198)],
    ),
]

SOFA = [
    Pattern(
        "sofa-seat",
        symmetric([(0, 0), (310, 0)], [(310, 0), (320, 300), (316, 590)], [(316, 590), (285, 625)],
                  [(285, 625), (150, 638), (0, 642)]),
        seam=12,
        notches=[(0, 0), (0, 642), *both_sides((320, 300))],
        tucked=box(-330, -5, 330, 110),
    ),
    Pattern(
        "sofa-back",
        symmetric([(0, 0), (300, 0)], [(300, 0), (322, 230), (325, 450)], [(325, 450), (272, 455)],
                  [(272, 455), (275, 515)], [(275, 515), (140, 542), (0, 550)]),
        seam=12,
        notches=[(0, 0), (0, 550)],
        drills=both_sides((110, 300)),
        tucked=box(-330, -5, 330, 100),
    ),
    Pattern(
        "sofa-arm",
        outline([(0, 0), (640, 0)], [(640, 0), (648, 250), (670, 520)], [(670, 520), (400, 535), (150, 505)],
                [(150, 505), (125, 370), (70, 290), (0, 265)]),
        seam=12,
        notches=[(648, 250), (400, 535)],
        tucked=box(-5, -5, 660, 150),
    ),
    Pattern(
        "sofa-arm-front",
        outline([(0, 0), (150, 0)],
                [(150, 0), (152, 220), (185, 330), (238, 410), (215, 505), (120, 540), (25, 495), (0, 380), (0, 0)]),
        seam=12,
        notches=[(120, 540)],
    ),
    Pattern("sofa-outside-arm", rounded(outline([(0, 0), (720, 0)], [(720, 400), (380, 425), (60, 470)]), 12)),
    Pattern("sofa-boxing", panel(130, 660, 4), notches=both_sides((65, 330))),
    Pattern("sofa-button", Point(0, 0).buffer(28).simplify(TOLERANCE)),
]

BAG_BODY = symmetric([(0, 0), (130, 0), (180, 18), (202, 75), (192, 200), (172, 310)], [(172, 310), (0, 300)])

BAG = [
    Pattern("bag-body", BAG_BODY, seam=8, notches=[(0, 0)], drills=both_sides((85, 255), (85, 230))),
    Pattern(
        "bag-flap",
        symmetric([(0, 0), (80, 14), (145, 62), (168, 140), (168, 250)], [(168, 250), (0, 250)]),
        drills=[(0, 40)],
    ),
    Pattern(
        "bag-gusset",
        symmetric([(0, 0), (38, 0)], [(38, 0), (60, 250), (64, 440), (60, 630), (38, 880)], [(38, 880), (0, 880)]),
        notches=both_sides((64, 440)),
    ),
    Pattern("bag-handle", panel(36, 620, 16), drills=[(0, 22), (0, 47), (0, 573), (0, 598)]),
    Pattern("bag-pocket", symmetric([(0, 0), (75, 0), (102, 25), (105, 150)], [(105, 150), (50, 138), (0, 135)])),
    Pattern("bag-lining", BAG_BODY.buffer(-2).simplify(TOLERANCE), notches=[(0, 0)]),
    Pattern("bag-lining-pocket", panel(220, 160, 6)),
    Pattern("card-holder", panel(104, 72, 8)),
    Pattern(
        "key-fob",
        symmetric([(0, 0), (16, 8), (21, 32), (9, 60), (9, 80), (21, 108), (16, 132), (0, 140)]),
        drills=[(0, 50), (0, 90)],
    ),
]

PATTERNS = SEAT + SOFA + BAG
