#!/usr/bin/env python3
"""Nest some jobs, lay each hide down again out of shape, align it, and print a Markdown table.

The folder's align.py lays the hides down, and its check.py judges them. This adds bends that no quadratic follows.
Exits 1 on any fault, or if under 95% of the pieces are kept.
"""

import argparse
import importlib.util
import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from yields import release_binary

Field = Callable[[np.ndarray], np.ndarray]


def waves(luck: random.Random) -> Field:
    """Waves of 4 mm that are about as long as the hide."""
    steps = np.array([[luck.uniform(-2.5, 2.5) for _ in range(2)] for _ in range(2)])
    phases = np.array([luck.uniform(0, math.tau) for _ in range(2)])
    return lambda at: 4 * np.sin(at @ steps + phases)


def cubic(luck: random.Random) -> Field:
    weights = np.array([[luck.uniform(-2, 2) for _ in range(2)] for _ in range(4)])
    return lambda at: np.column_stack([at[:, 0] ** power * at[:, 1] ** (3 - power) for power in range(4)]) @ weights


def pull(luck: random.Random) -> Field:
    """One side is pulled by 10 mm, as by a hand."""
    side, way = (np.array([math.cos(turn), math.sin(turn)]) for turn in (luck.uniform(0, math.tau) for _ in range(2)))
    return lambda at: 10 * np.exp(-((at - 1.1 * side) ** 2).sum(axis=1) / 0.5)[:, None] * way


BENDS: dict[str, Callable[[random.Random], Field]] = {
    "quadratic": lambda _: np.zeros_like,
    "waves": waves,
    "cubic": cubic,
    "pull": pull,
}


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)
    most_pieces: int = 0
    planned: float = 0
    kept: float = 0
    faults: list[str] = field(default_factory=list)


def load_judge(folder: Path) -> Any:
    sys.path.append(str(folder))
    spec = importlib.util.spec_from_file_location("judge", folder / "align.py")
    if spec is None or spec.loader is None:
        sys.exit(f"{folder} has no align.py")
    judge = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(judge)
    return judge


def with_bend(laying: Any, bend: str) -> Any:
    def bent(hide: Any, luck: random.Random) -> tuple[Field, float]:
        warp, turn = laying(hide, luck)
        centre, reach = np.array(hide.outline.centroid.coords[0]), math.sqrt(hide.outline.area) / 2
        shift = BENDS[bend](luck)
        return (lambda points: warp(points + shift((points - centre) / reach))), turn

    return bent


def align_all(options: argparse.Namespace, job_file: Path, plan: Path, bend: str) -> Tally:
    judge, tally = load_judge(options.folder), Tally()
    judge.laying = with_bend(judge.laying, bend)
    job, hides, pieces = judge.read_job(job_file)
    scan, out = plan.parent / "scan.dxf", plan.parent / "aligned"
    for seed in options.seeds:
        luck = random.Random(seed)
        for layout in json.loads((plan / "nest.json").read_text())["hides"][: options.hides]:
            name, truth = layout["id"], judge.laid(hides[layout["id"]], luck)
            judge.write_scan(scan, truth.outline, luck)
            start = time.monotonic()
            command = [options.binary, "align", job_file, plan, name, "--scan", scan, "--out", out]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            tally.seconds.append(time.monotonic() - start)
            tally.most_pieces = max(tally.most_pieces, len(layout["placements"]))
            tally.planned += sum(pieces[at["piece"]].body.area for at in layout["placements"])
            faults = [done.stderr.strip()]
            if done.returncode in (0, 3):
                placements = [at for hide in json.loads((out / "nest.json").read_text())["hides"] for at in hide["placements"]]
                tally.kept += sum(pieces[at["piece"]].body.area for at in placements)
                faults = judge.hide_faults(*judge.forgiving(job, truth), pieces, placements)
            tally.faults += [f"{job_file.stem}, {bend}, seed {seed}, {name}: {fault}" for fault in faults]
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds the jobs, align.py and check.py")
    parser.add_argument("--jobs", nargs="+", default=["leather-10-shop", "leather-11", "plant-sofas", "plant-seats", "plant-shoes"])
    parser.add_argument("--bends", nargs="+", choices=BENDS, default=list(BENDS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--hides", type=int, default=6, help="how many hides of each nest")
    parser.add_argument("--time", default="20", help="seconds for each nest")
    parser.add_argument("--binary", type=Path, help="in place of a release build")
    parser.add_argument("--plans", type=Path, help="a folder that keeps the nests from one run to the next")
    options = parser.parse_args()
    options.binary = options.binary or release_binary()

    print("| Job | Bend | Hides | Most pieces on one | Kept | Faults | Median s | Most s |\n|---|---|--:|--:|--:|--:|--:|--:|")
    passed = True
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.jobs:
            job_file, plan = options.folder / f"{name}.toml", (options.plans or Path(scratch)) / name
            if not plan.exists():
                subprocess.run([options.binary, "nest", job_file, "--out", plan, "--time", options.time], capture_output=True, check=False)
            for bend in options.bends:
                tally = align_all(options, job_file, plan, bend)
                sys.stderr.writelines(f"{fault}\n" for fault in tally.faults)
                kept = tally.kept / tally.planned
                cells = [name, bend, len(tally.seconds), tally.most_pieces, f"{kept:.1%}", len(tally.faults)]
                cells += [f"{statistics.median(tally.seconds):.1f}", f"{max(tally.seconds):.1f}"]
                print("|", " | ".join(map(str, cells)), "|", flush=True)
                passed &= not tally.faults and kept >= 0.95
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
