"""A derby shoe as one AAMA file, with a block for each piece in each size. Heel to toe is along y."""

from dataclasses import replace
from pathlib import Path

from shapely import affinity, box

import dxf
from curves import outline, symmetric
from dxf import XY
from patterns import Pattern, both_sides

SIZES = range(38, 45)
SAMPLE_SIZE = 42
BOUNDARY, NOTCH, GRAIN, DRILL = "1", "4", "7", "13"

QUARTER = Pattern(
    "outside-quarter",
    outline([(0, 0), (40, -7), (82, 4)], [(82, 4), (74, 55), (86, 105), (116, 132)],
            [(116, 132), (108, 170), (90, 208)], [(90, 208), (52, 192), (4, 200)], [(4, 200), (5, 100), (0, 0)]),
    notches=[(5, 100)],
    drills=[(102, 142), (98, 158), (92, 174), (85, 190)],
)
UPPER = [
    Pattern(
        "vamp",
        outline([(-112, 0), (-108, 70), (-82, 150), (-42, 200), (4, 214), (50, 196), (88, 140), (110, 60), (112, -12)],
                [(112, -12), (72, -16)], [(72, -16), (60, 35), (36, 66), (0, 74), (-36, 66), (-60, 38), (-72, -4)]),
        notches=[(4, 214), (110, 60)],
    ),
    QUARTER,
    replace(QUARTER, name="inside-quarter", shape=QUARTER.shape.intersection(box(8, -10, 120, 210))),
    Pattern(
        "tongue",
        symmetric([(0, 0), (26, 0)], [(26, 0), (34, 50), (36, 85), (22, 106), (0, 110)]),
        notches=[(0, 0)],
    ),
    Pattern(
        "counter",
        symmetric([(0, 8), (45, 4), (92, 0)], [(92, 0), (74, 38), (36, 62), (0, 70)]),
        notches=both_sides((45, 4)),
    ),
]
LINING = [
    Pattern("heel-sock", symmetric([(0, 0), (22, 8), (31, 40), (30, 100), (33, 140)], [(33, 140), (0, 150)])),
]


def graded(pattern: Pattern, size: int) -> Pattern:
    """A shoe grows faster in length than in girth."""
    along = size / SAMPLE_SIZE
    across = 1 + 0.7 * (along - 1)

    def moved(at: XY) -> XY:
        return at[0] * across, at[1] * along

    shape = affinity.scale(pattern.shape, across, along, origin=(0, 0))
    return replace(pattern, shape=shape, notches=[*map(moved, pattern.notches)], drills=[*map(moved, pattern.drills)])


def piece(pattern: Pattern, size: int, material: str) -> list[str]:
    grain = pattern.grain_line()
    facts = [f"Piece Name: {pattern.name}", f"Size: {size}", f"Fabric: {material}", "Quantity: 1,1"]
    return [
        dxf.loop(BOUNDARY, pattern.shape),
        dxf.line(GRAIN, *grain),
        *(dxf.line(NOTCH, *notch) for notch in pattern.notch_lines()),
        *(dxf.point(DRILL, drill) for drill in pattern.drills),
        *(dxf.text(BOUNDARY, (grain[0][0], grain[0][1] + 5 * row), fact) for row, fact in enumerate(facts)),
    ]


def write(folder: Path) -> None:
    blocks = {
        f"{pattern.name}_{size}": piece(graded(pattern, size), size, material)
        for material, patterns in {"upper": UPPER, "lining": LINING}.items()
        for pattern in patterns
        for size in SIZES
    }
    facts = ["Style Name: derby", f"Sample Size: {SAMPLE_SIZE}", "Units: METRIC"]
    entities = [*map(dxf.insert, blocks), *(dxf.text(BOUNDARY, (0, -30 - 5 * row), fact) for row, fact in enumerate(facts))]
    dxf.write(folder / "derby.dxf", entities, (dxf.block(name, content) for name, content in blocks.items()))
