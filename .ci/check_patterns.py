#!/usr/bin/env python3
"""Checks `hidenest inspect` on a folder of pattern files against the folder's expected.json.
The areas in its true-areas.json, if it has one, override those.

Usage: check_patterns.py BINARY FOLDER
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

AREA_TOLERANCE = 0.001

# What the user must be told of each file that has no single right answer, as its note asks.
MUST_SAY: dict[str, list[str]] = {
    "clo-shirt-in-cm.dxf": [r"9 pieces are very small, 24 to 1719 mm²", r"--units"],
    "inkscape-leather-wallet-ruler.svg": [r"overlap", r"open line"],
    "illustrator-bookmarks.svg": [r"no physical size", r"overlap"],
    "refused/open-outline.dxf": [r"outline is open by 20 mm, between \(40, 0\) and \(60, 0\)"],
    "refused/nan-coordinate.dxf": [r"coordinate is not a number"],
    "refused/truncated.dxf": [r"file ends early"],
    "refused/dwg-header.dxf": [r"DWG file", r"save it as DXF"],
    "refused/empty-drawing.dxf": [r"holds no outlines"],
    "refused/block-inserts-itself.dxf": [r"block PLATE inserts itself"],
}


def piece_faults(found: list[dict[str, Any]], expected: list[dict[str, Any]]) -> list[str]:
    if len(found) != len(expected):
        return [f"{len(found)} pieces, not {len(expected)}"]
    faults = []
    for number, (piece, wanted) in enumerate(zip(found, expected), 1):
        for key, value in wanted.items():
            is_right = abs(piece[key] / value - 1) <= AREA_TOLERANCE if key == "area" else piece[key] == value
            if not is_right:
                faults.append(f"piece {number}: {key} is {piece[key]!r}, not {value!r}")
    return faults


def file_faults(binary: Path, folder: Path, name: str, expected: dict[str, Any]) -> list[str]:
    command = [binary, "inspect", folder / name, "--json"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60, check=False)
    status = 2 if name.startswith("refused/") else 0
    if run.returncode != status:
        return [f"exit status {run.returncode}, not {status}: {run.stderr.strip()}"]
    report = json.loads(run.stdout) if status == 0 else {"pieces": [], "warnings": [run.stderr]}
    said = "\n".join(report["warnings"])
    phrases = MUST_SAY.get(name, [])
    if "No unit is stated" in expected.get("note", ""):
        phrases = [*phrases, r"mm is assumed"]
    faults = [f"does not say /{phrase}/" for phrase in phrases if not re.search(phrase, said)]
    if expected["pieces"] is not None:
        return faults + piece_faults(report["pieces"], expected["pieces"])
    return faults if phrases else ["nothing in MUST_SAY stands for its note"]


def main(binary: Path, folder: Path) -> int:
    files = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    corrections = folder / "true-areas.json"
    for name, areas in (json.loads(corrections.read_text(encoding="utf-8")) if corrections.exists() else {}).items():
        for piece, area in zip(files[name]["pieces"], areas, strict=True):
            piece["area"] = area
    faults = {name: file_faults(binary, folder, name, expected) for name, expected in files.items()}
    for name, found in faults.items():
        for fault in found[:5]:
            print(f"{name}: {fault}")
    right = sum(not found for found in faults.values())
    print(f"{right} of {len(files)} pattern files are read as expected")
    return 0 if files and right == len(files) else 1


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), Path(sys.argv[2])))
