#!/usr/bin/env python3
"""Show time, memory and yield as a job grows: 240 pieces on 6 hides in 3 s, then 3 and 10 times each."""

import argparse
import itertools
import json
import tempfile
import tomllib
from pathlib import Path

from yields import nest, release_binary

HIDES = 6
SECONDS = 3


def grown_job(patterns_job: Path, hides_job: Path, times: int) -> str:
    patterns, hides = (tomllib.loads(path.read_text()) for path in (patterns_job, hides_job))
    lines = ["[spacing]", "piece = 0", "edge = 0", "flaw = 0", "[rotation]", 'allow = "free"']
    for number, hide in zip(range(HIDES * times), itertools.cycle(hides["hides"])):
        file = json.dumps(str((hides_job.parent / hide["file"]).resolve()))
        lines += ["[[hides]]", f'id = "hide-{number + 1}"', f"file = {file}"]
    for piece in patterns["pieces"]:
        file = json.dumps(str((patterns_job.parent / piece["file"]).resolve()))
        grade = piece.get("grade", "A")
        lines += ["[[pieces]]", f"file = {file}", f"quantity = {piece['quantity'] * times}", f'grade = "{grade}"']
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", type=Path, help="the job whose pieces are multiplied")
    parser.add_argument("hides", type=Path, help="the job whose hides are copied")
    parser.add_argument("--binary", type=Path, help="built from this checkout unless given")
    options = parser.parse_args()
    binary = options.binary or release_binary()
    print("| Size | Hides on offer | Seconds | Yield | Unplaced | MB |\n" + "|---" * 6 + "|")
    for times in (1, 3, 10):
        with tempfile.TemporaryDirectory() as folder:
            job = Path(folder) / "grown.toml"
            job.write_text(grown_job(options.patterns, options.hides, times))
            run = nest(binary, job, ["--time", str(SECONDS * times), "--threads", "2"], None)
        cells = f"{times}× | {HIDES * times} | {run.seconds:.1f} | {run.percent:.2f} | {run.unplaced} | {run.megabytes:.0f}"
        print(f"| {cells} |", flush=True)


if __name__ == "__main__":
    main()
