#!/usr/bin/env python3
"""Nest every job of a folder, and print a Markdown table of yields, speed and memory.

If the folder has a check.py, it judges each nest. If it has a targets.toml, the table shows the targets.
Exits 1 if any nest has a fault or any run misses its time by more than a tenth.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOME_UNPLACED = 3


@dataclass
class Run:
    percent: float
    seconds: float
    megabytes: float
    unplaced: int
    stats: dict[str, float]
    faults: list[str]


def release_binary() -> Path:
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    return Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "hidenest"


def nest(binary: Path, job: Path, flags: list[str], checker: Path | None) -> Run:
    with tempfile.TemporaryDirectory() as out:
        started = time.monotonic()
        process = subprocess.Popen([binary, "nest", job, "--out", out, *flags], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, SOME_UNPLACED):
            sys.exit(f"{job}: hidenest ended with status {process.returncode}")
        result = json.loads((Path(out) / "nest.json").read_text())
        unplaced = sum(entry["quantity"] for entry in result["unplaced"])
        listed = tuple(entry["piece"] for entry in result["unplaced"])
        faults = judge(checker, job, out, listed) if checker else []
    return Run(100 * result["yield"], seconds, usage.ru_maxrss / 1024, unplaced, result["stats"], faults)


def judge(checker: Path, job: Path, out: str, listed: tuple[str, ...]) -> list[str]:
    """The checker's faults, less its counts of the pieces that the nest itself lists as unplaced."""
    verdict = subprocess.run([sys.executable, "-B", checker, job, out], capture_output=True, text=True)
    *faults, summary = verdict.stdout.splitlines() or [""]
    if not summary.endswith(" faults"):
        return [f"the checker broke down: {verdict.stderr}"]
    return [fault for fault in faults if not (fault.startswith(listed) and fault.endswith(" placed"))]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags are passed to hidenest nest.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", nargs="+", help="names of jobs; all of them unless given")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--threads", default="2")
    parser.add_argument("--binary", type=Path, help="built from this checkout unless given")
    parser.add_argument("--all-placed", action="store_true", help="count unplaced pieces as a fault")
    parser.add_argument("--at-least", type=float, default=0, help="count a lower yield as a fault")
    options, flags = parser.parse_known_args()
    binary = options.binary or release_binary()
    checker, targets_file = options.folder / "check.py", options.folder / "targets.toml"
    targets = tomllib.loads(targets_file.read_text()) if targets_file.exists() else {}
    names = options.jobs or sorted(job.stem for job in options.folder.glob("*.toml") if job != targets_file)

    print("| Job | Median yield | Target | Each seed | Unplaced | Seconds | Layouts/s | Positions/s | MB |")
    print("|---" * 9 + "|")
    problems: list[str] = []
    for name in names:
        fixed = ["--time", str(options.time), "--threads", options.threads, *flags]
        job = options.folder / f"{name}.toml"
        runs = [nest(binary, job, [*fixed, "--seed", str(seed)], checker if checker.exists() else None) for seed in options.seeds]
        seconds = sum(run.stats["seconds"] for run in runs)
        cells = [
            name,
            f"{statistics.median(run.percent for run in runs):.2f}",
            str(targets.get(name, "")),
            ", ".join(f"{run.percent:.2f}" for run in runs),
            str(max(run.unplaced for run in runs)),
            f"{max(run.seconds for run in runs):.1f}",
            f"{sum(run.stats['layouts'] for run in runs) / seconds:.0f}",
            f"{sum(run.stats.get('positions', 0) for run in runs) / seconds / 1e6:.1f} M",
            f"{max(run.megabytes for run in runs):.0f}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
        for run in runs:
            checks = {
                f"took {run.seconds:.2f} s": run.seconds > 1.1 * options.time,
                f"left {run.unplaced} pieces unplaced": options.all_placed and run.unplaced > 0,
                f"reached only {run.percent:.2f}%": run.percent < options.at_least,
            }
            problems += [f"{name}: {fault}" for fault in run.faults + [text for text, failed in checks.items() if failed]]
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
