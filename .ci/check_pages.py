#!/usr/bin/env python3
"""Print the cut sheet and the labels in headless Chromium, read the labels with zbar, and work the projector page.

usage: check_pages.py BINARY [FOLDER_TO_KEEP]       needs chromium, zbar-tools, poppler-utils, and playwright and pillow from PyPI
"""

import itertools
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image
from playwright.sync_api import Page, sync_playwright

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
NAME = "Müller </script><b>&"
HIDES = 3
DPI = 203  # that of the coarsest label printers


class Paper(NamedTuple):
    """Label stock, in millimetres."""

    size: tuple[float, float]
    columns: int
    rows: int
    label: tuple[float, float]
    corner: tuple[float, float]
    step: tuple[float, float]


PAPERS = {
    "a4": Paper((210, 297), 3, 7, (63.5, 38.1), (7.2, 15.1), (66, 38.1)),
    "letter": Paper((215.9, 279.4), 3, 10, (66.7, 25.4), (4.8, 12.7), (69.85, 25.4)),
    "roll": Paper((62, 29), 1, 1, (61.8, 28.8), (0, 0), (0, 0)),
}


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"failed: {what}")
    print(f"ok: {what}")


def output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def nest(binary: str, work: Path) -> Any:
    """A job of three hides, with more kinds of piece than one page lists, and an id that only a QR code has room for."""
    hides = (f'[[hides]]\nfile = "{SAMPLES}/hides/N-10{number + 1}.dxf"\nid = "N-{10 ** (4 * number)}"\nlot = "77"\nstretch = [[900, 900, 30]]\n' for number in range(HIDES))
    fobs = (f'[[pieces]]\nfile = "{SAMPLES}/patterns/key-fob.dxf"\nname = "fob {number} {NAME}"\ngrade = "D"\n' for number in range(70))
    seats = f'[[pieces]]\nfile = "{SAMPLES}/patterns/sofa-seat.dxf"\nquantity = 13\ngrade = "D"\n'
    (work / "job.toml").write_text(f'name = "{NAME}"\nspacing.piece = 3\n{"".join(hides)}{seats}{"".join(fobs)}')
    command: list[str | Path] = [binary, "nest", work / "job.toml", "--out", work / "out", "--generations", "1", "--method", "sabga"]
    expect(subprocess.run(command, capture_output=True, check=False).returncode in (0, 3), "the job is nested")
    return json.loads((work / "out/nest.json").read_text())["hides"]


def check_cut_sheet(page: Page, work: Path, hides: Any) -> None:
    page.goto((work / "out/cut-sheet.html").as_uri())
    overflow = page.eval_on_selector_all("section", "all => all.some(page => page.scrollHeight > page.clientHeight + 1)")
    expect(not overflow, "no hide's page is cut off")
    for paper in ("A4", "Letter"):
        page.pdf(path=work / f"sheet-{paper}.pdf", format=paper)
        pages = output("pdftotext", "-layout", work / f"sheet-{paper}.pdf", "-").split("\f")[:-1]
        expect(all(f"Job {NAME}" in text and f"Revision 1, {hides[0]['date']}" in text for text in pages), f"{paper}: every page is headed")
        ids = [re.findall(r"^\s*Hide (N-\d+)", text, re.MULTILINE) for text in pages]
        expect(len(pages) > len(hides) + 1 and ids[-len(hides) :] == [[hide["id"]] for hide in hides], f"{paper}: one page a hide")


def cut_out_labels(file: Path, paper: Paper) -> list[Path]:
    """A picture of each label where the paper has it, since a scanner sees one at a time."""
    output("pdftoppm", "-r", str(DPI), "-gray", file, file.with_suffix(""))
    (left, top), (right, down), pictures = paper.corner, paper.step, []
    for sheet in sorted(file.parent.glob(f"{file.stem}-*.pgm")):
        with Image.open(sheet) as picture:
            for row, column in itertools.product(range(paper.rows), range(paper.columns)):
                x, y = left + column * right, top + row * down
                box = [side * DPI / 25.4 for side in (x, y, x + paper.label[0], y + paper.label[1])]
                pictures.append(sheet.with_suffix(f".{row}.{column}.png"))
                picture.crop((box[0], box[1], box[2], box[3])).save(pictures[-1])
    return pictures


def check_labels(page: Page, work: Path, hides: Any) -> None:
    codes = [code for hide in hides for code in [at["code"] for at in hide["placements"]] + [rest["id"] for rest in hide["remnants"]]]
    page.goto((work / "out/labels.html").as_uri())
    for name, paper in PAPERS.items():
        page.check(f"#{name}")
        file, on_a_page = work / f"labels-{name}.pdf", paper.rows * paper.columns
        page.pdf(path=file, prefer_css_page_size=True)
        found = re.findall(r"Pages: +(\d+).*Page size: +([\d.]+) x ([\d.]+)", output("pdfinfo", file), re.DOTALL)[0]
        fits = all(abs(float(side) * 25.4 / 72 - wanted) < 0.5 for side, wanted in zip(found[1:], paper.size, strict=True))
        expect(fits and int(found[0]) == -(-len(codes) // on_a_page), f"{name}: {on_a_page} labels a page")
        read = output("zbarimg", "--nodbus", "--quiet", "--raw", *cut_out_labels(file, paper)[: len(codes)])
        expect(read.split() == codes, f"{name}: zbar reads all {len(codes)} codes, each on its own label")


def check_projector(page: Page, work: Path, hides: Any) -> None:
    file = work / "out/projector.html"
    # Only a shop makes jobs of several orders, so the page's data is given some.
    file.write_text(file.read_text().replace('"order":null', '"order":"A"', 2).replace('"order":null', '"order":"B"'))
    page.goto(file.as_uri())
    cuts, status = page.locator("path.cut"), page.locator("#status")
    expect(page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(0, 0, 0)", "the page is black")
    expect(cuts.count() == len(hides[0]["placements"]) and NAME in status.inner_text(), "the first hide shows")
    page.keyboard.press("o")
    expect(cuts.count() == 2 and "order A" in status.inner_text(), "one order shows alone")
    page.keyboard.press("ArrowRight")
    expect(cuts.count() == len(hides[1]["placements"]) and hides[1]["id"] in status.inner_text(), "the next hide shows")

    before = cuts.first.get_attribute("d")
    page.locator("[data-corner='2'] circle").hover(force=True)
    page.mouse.down()
    page.mouse.move(1150, 120)
    page.mouse.up()
    after = cuts.first.get_attribute("d")
    expect(after != before and "1150.0,120.0" in str(page.locator("#corners > path").get_attribute("d")), "the table's corner follows a drag")
    page.screenshot(path=work / "projector.png")
    page.reload()
    page.keyboard.press("n")
    expect(cuts.first.get_attribute("d") == after and page.locator(".corner").count() == 0, "the corners are remembered, and locked")


def main(binary: str, keep: str = "") -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        work = Path(keep or scratch).resolve()
        work.mkdir(parents=True, exist_ok=True)
        hides = nest(binary, work)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        troubles: list[str] = []
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("request", lambda request: None if request.is_navigation_request() else troubles.append(request.url))
        for check in (check_cut_sheet, check_labels, check_projector):
            check(page, work, hides)
        expect(not troubles, f"no page fails or loads another file {troubles}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
