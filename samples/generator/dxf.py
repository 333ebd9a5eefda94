"""Just enough DXF R12 to write the samples, byte for byte the same each time."""

from collections.abc import Iterable
from pathlib import Path

from shapely import Polygon

XY = tuple[float, float]


def groups(*pairs: tuple[int, object]) -> str:
    return "".join(f"{code}\n{value}\n" for code, value in pairs)


def position(at: XY, code: int = 10) -> str:
    return groups((code, round(at[0], 1) + 0.0), (code + 10, round(at[1], 1) + 0.0))


def entity(kind: str, layer: str) -> str:
    return groups((0, kind), (8, layer))


def loop(layer: str, shape: Polygon) -> str:
    vertices = "".join(entity("VERTEX", layer) + position(at) for at in shape.exterior.coords[:-1])
    return entity("POLYLINE", layer) + groups((66, 1), (70, 1)) + vertices + entity("SEQEND", layer)


def line(layer: str, start: XY, end: XY) -> str:
    return entity("LINE", layer) + position(start) + position(end, 11)


def circle(layer: str, centre: XY, diameter: float) -> str:
    return entity("CIRCLE", layer) + position(centre) + groups((40, diameter / 2))


def point(layer: str, at: XY) -> str:
    return entity("POINT", layer) + position(at)


def text(layer: str, at: XY, words: str) -> str:
    return entity("TEXT", layer) + position(at) + groups((40, 3), (1, words))


def block(name: str, entities: Iterable[str]) -> str:
    head = entity("BLOCK", "1") + groups((2, name), (70, 0)) + position((0, 0))
    return head + "".join(entities) + entity("ENDBLK", "1")


def insert(name: str) -> str:
    return entity("INSERT", "1") + groups((2, name)) + position((0, 0))


def write(path: Path, entities: Iterable[str], blocks: Iterable[str] = ()) -> None:
    millimetres = groups((9, "$ACADVER"), (1, "AC1009"), (9, "$INSUNITS"), (70, 4))
    sections = {"HEADER": millimetres, "BLOCKS": "".join(blocks), "ENTITIES": "".join(entities)}
    body = "".join(
        groups((0, "SECTION"), (2, name)) + content + groups((0, "ENDSEC")) for name, content in sections.items()
    )
    path.write_text(body + groups((0, "EOF")), newline="\n")
