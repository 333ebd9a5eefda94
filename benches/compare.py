#!/usr/bin/env python3
"""Nest the same jobs with two builds, turn and turn about, and print a Markdown table of both.

A build is a binary or a git revision. If the folder has a check.py, it judges each nest.
Exits 1 if any nest has a fault.
"""

import argparse
import itertools
import statistics
import subprocess
import sys
from pathlib import Path

from yields import ROOT, Run, nest, release_binary


def binary_of(build: str) -> Path:
    """A revision is built once, under target/compare."""
    if Path(build).is_file():
        return Path(build).resolve()
    git = ["git", "-C", str(ROOT)]
    commit = subprocess.check_output([*git, "rev-parse", "--verify", f"{build}^{{commit}}"], text=True).strip()
    source = ROOT / "target" / "compare" / commit
    if not source.exists():
        archive = subprocess.check_output([*git, "archive", commit])
        source.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
    cargo = ["cargo", "build", "--release", "--locked", "--quiet", "--target-dir", "target"]
    subprocess.run(cargo, cwd=source, check=True)
    return source / "target" / "release" / "hidenest"


def median(runs: list[Run]) -> float:
    return statistics.median(run.percent for run in runs)


def summary(runs: list[Run]) -> str:
    each = ", ".join(f"{run.percent:.2f}" for run in runs)
    unplaced = max(run.unplaced for run in runs)
    text = f"{median(runs):.2f}" + (f" ({each})" if len(runs) > 1 else "")
    return text + (f", {unplaced} unplaced" if unplaced else "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags are passed to hidenest nest.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("old", help="the build to compare with")
    parser.add_argument("--new", help="built from this checkout unless given")
    parser.add_argument("--jobs", nargs="+", help="names of jobs; all of them unless given")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--time", type=float, nargs="+", default=[60])
    parser.add_argument("--threads", type=int, nargs="+", default=[2])
    options, flags = parser.parse_known_args()
    builds = binary_of(options.old), binary_of(options.new) if options.new else release_binary()
    checker = options.folder / "check.py"
    names = options.jobs or sorted(job.stem for job in options.folder.glob("*.toml") if job.stem != "targets")

    print("| Job | Seconds | Threads | Old | New | Lead | MB, old and new |\n" + "|---" * 7 + "|")
    leads: list[float] = []
    faults: list[str] = []
    for name, time, threads in itertools.product(names, options.time, options.threads):
        old: list[Run] = []
        new: list[Run] = []
        for seed, (binary, runs) in itertools.product(options.seeds, zip(builds, (old, new), strict=True)):
            fixed = ["--time", str(time), "--threads", str(threads), "--seed", str(seed), *flags]
            runs.append(nest(binary, options.folder / f"{name}.toml", fixed, checker if checker.exists() else None))
            faults += [f"{name}, {binary}: {fault}" for fault in runs[-1].faults]
        leads.append(median(new) - median(old))
        memory = ", ".join(f"{max(run.megabytes for run in runs):.0f}" for runs in (old, new))
        cells = [name, f"{time:g}", str(threads), summary(old), summary(new), f"{leads[-1]:+.2f}", memory]
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\nThe mean lead is {statistics.mean(leads):+.2f} points.")
    print(*faults, sep="\n", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
