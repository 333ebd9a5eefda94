"""Turns a terminal's screen into SVG: tmux capture-pane -peN | python3 docs/screen.py > docs/screen.svg"""

import html
import itertools
import re
import sys
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

WIDTH, HEIGHT, MARGIN = 9, 18, 9
INK, PAPER = "#d8d8d8", "#16181c"
NAMED = "000000 d54e53 7fc16e d7af5f 5f87d7 b07fd0 5fc5d7 c8c8c8 666666 ff7075 a5e08f f0d080 87afff d7a0f0 8fe5f0 ffffff"
BLOCKS = {"▀": (0, HEIGHT // 2), "▄": (HEIGHT // 2, HEIGHT // 2), "█": (0, HEIGHT)}
LINES = {"─": "m0 9h9", "━": "m0 9h9", "│": "m4.5 0v18", "╭": "m9 9h-4.5v9", "╮": "m0 9h4.5v9", "╰": "m9 9h-4.5v-9", "╯": "m0 9h4.5v-9"}


@dataclass(frozen=True)
class Style:
    ink: str = INK
    paper: str = PAPER
    modes: frozenset[int] = frozenset()

    def colours(self) -> tuple[str, str]:
        ink = "#808488" if 2 in self.modes else self.ink
        return (self.paper, ink) if 7 in self.modes else (ink, self.paper)


def colour(index: int) -> str:
    if index < 16:
        return "#" + NAMED.split()[index]
    if index >= 232:
        return "#" + f"{8 + 10 * (index - 232):02x}" * 3
    levels = [(index - 16) // step % 6 for step in (36, 6, 1)]
    return "#" + "".join(f"{level and 55 + 40 * level:02x}" for level in levels)


def restyled(style: Style, parameters: str) -> Style:
    codes = iter(int(code or 0) for code in parameters.split(";"))
    for code in codes:
        if code == 0:
            style = Style()
        elif code < 10:
            style = replace(style, modes=style.modes | {code})
        elif code >= 30:
            is_ink = code // 10 in (3, 9)
            if code % 10 == 8:
                new = colour(list(itertools.islice(codes, 2))[1])
            elif code % 10 == 9:
                new = INK if is_ink else PAPER
            else:
                new = colour(code % 10 + 8 * (code >= 90))
            style = replace(style, ink=new) if is_ink else replace(style, paper=new)
    return style


def cells(capture: str) -> Iterator[tuple[int, int, str, Style]]:
    style = Style()
    for row, line in enumerate(capture.splitlines()):
        column = 0
        for parameters, glyph in re.findall(r"\x1b\[([0-9;]*)m|(.)", line):
            if glyph:
                yield MARGIN + column * WIDTH, MARGIN + row * HEIGHT, glyph, style
                column += 2 if unicodedata.east_asian_width(glyph) == "W" else 1
            else:
                style = restyled(style, parameters)


def main() -> None:
    screen = list(cells(sys.stdin.read()))
    paths: dict[tuple[int, str], str] = {}
    texts: dict[tuple[int, str], list[tuple[int, str]]] = {}

    def add(layer: int, paint: str, path: str) -> None:
        paths[layer, paint] = paths.get((layer, paint), "") + path

    for x, y, glyph, style in screen:
        ink, paper = style.colours()
        if paper != PAPER:
            add(0, f'fill="{paper}"', f"M{x} {y}h{WIDTH}v{HEIGHT}h-{WIDTH}z")
        if glyph in BLOCKS:
            top, height = BLOCKS[glyph]
            add(1, f'fill="{ink}"', f"M{x} {y + top}h{WIDTH}v{height}h-{WIDTH}z")
        elif glyph in LINES:
            add(1, f'fill="none" stroke="{ink}" stroke-width="{3 if glyph == "━" else 1}"', f"M{x} {y}{LINES[glyph]}")
        elif glyph != " ":
            weight = ' font-weight="bold"' if 1 in style.modes else ""
            texts.setdefault((y + 14, f'fill="{ink}"{weight}'), []).append((x, html.escape(glyph)))
    width = max(cell[0] for cell in screen) + WIDTH + MARGIN
    height = screen[-1][1] + HEIGHT + MARGIN
    font = 'font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15"'
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" {font}>')
    print(f'<rect width="{width}" height="{height}" rx="6" fill="{PAPER}"/>')
    for (_, paint), path in sorted(paths.items()):
        print(f'<path {paint} shape-rendering="crispEdges" d="{path}"/>')
    for (y, paint), glyphs in texts.items():
        spans = "".join(f'<tspan x="{x}">{glyph}</tspan>' for x, glyph in glyphs)
        print(f'<text y="{y}" {paint}>{spans}</text>')
    print("</svg>")


if __name__ == "__main__":
    main()
