#!/usr/bin/env python3
"""Time Rigid Fold, check every timed result, and print the tables of docs/performance.md.

    .venv/bin/python scripts/benchmark.py [targets] [paper] [reading] [growth] [textbook] [nets]
        [dynamics] [--repeats 5]

The rows about Blender need bpy, which `scripts/test` installs.
"""

import argparse
import json
import math
import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from benchmarks import stopwatch, workloads
from benchmarks.net_workloads import nets
from benchmarks.releases import dynamics

FOLDS = (
    ("4-orbit Resch", "resch:orbits=4", "12"),
    ("50×50 Miura to 170°", "miura:rows=50,cols=50", "35"),
    ("158×158 Miura", "miura:rows=158,cols=158", "700"),
    ("Stacked Miura, 5 floors of 20×22", "stacked-miura:rows=20,cols=22,floors=5", "200"),
    ("Perforated sheet, 71×71", "perforated:71", "200"),
)
OTHERS = (
    ("Degrees of freedom of the 50×50 Miura, flat and moving", "freedom", "100"),
    ("One slider move in Blender", "slider", "3"),
    ("Reading 5,041 faces and baking 200 shape keys", "baking", "100"),
    ("Importing an SVG of 10,224 lines", "drawing", "200"),
    ("Collisions of 2,500 facets in 60 frames", "collisions", "a few seconds"),
)
PAPER = ((32, "1,100"), (71, "a minute"))
"""The side of a sheet of about 1,000 and 5,000 facets, and the target."""
SIZES = (12, 25, 50, 100, 158)
SMALL = ("miura:rows=5,cols=5", "miura:rows=10,cols=10", "resch:orbits=2", "miura:rows=14,cols=14")
Table = Iterator[tuple[Any, ...]]


def run(workload: str, *arguments: Any) -> dict[str, float]:
    """Run a workload in a new process, so that its peak memory is its own."""
    command = [sys.executable, __file__, "--workload", json.dumps([workload, *arguments])]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        sys.exit(f"{workload} {arguments} failed. {result.stderr}")
    return json.loads(next(line for line in result.stdout.splitlines() if line.startswith("{")))


def work(workload: str, *arguments: Any) -> None:
    figures = getattr(workloads, workload)(*arguments)
    print(json.dumps({**figures, "memory": peak_megabytes()}), flush=True)


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return math.nan
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def cells(figures: dict[str, float]) -> tuple[str, ...]:
    units = f"{figures['units']:,.0f}" if figures["units"] > 9.5 else f"{figures['units']:.1f}"
    return f"{figures['hinges']:,}", f"{figures['seconds']:.3g}", units


def targets(repeats: int) -> Table:
    yield "Work", "Hinges", "Seconds", "Units", "Target", "Peak MB", "Error", "Cycle basis", "float32 time"
    for label, text, target in FOLDS:
        exact, rounded = (run("folding", text, repeats, float32) for float32 in (False, True))
        ratio = f"{rounded['units'] / exact['units']:.2f}×"
        yield (
            label,
            *cells(exact),
            target,
            f"{exact['memory']:,.0f}",
            f"{exact['error']:.0e}",
            f"{exact['basis']:.0%}",
            ratio,
        )
    for label, workload, target in OTHERS:
        if workload in ("slider", "baking") and find_spec("bpy") is None:
            yield label, "needs bpy"
            continue
        figures = run(workload, repeats)
        error = f"{figures['error']:.0e}" if figures["error"] else ""
        yield label, *cells(figures), target, f"{figures['memory']:,.0f}", error, "", ""


def paper(repeats: int) -> Table:
    yield "Facets", "Hinges", "Seconds", "Units", "Target", "Peak MB", "Mean strain"
    for size, target in PAPER:
        figures = run("paper", size, 1)
        yield f"{size**2:,}", *cells(figures), target, f"{figures['memory']:,.0f}", f"{figures['error']:.2%}"


def reading(repeats: int) -> Table:
    yield "Lines each way", "Hinges", "Seconds", "Units", "Microseconds a facet"
    for count in (50, 100, 316):
        figures = run("crossing_lines", count, repeats)
        yield str(count), *cells(figures), f"{1e6 * figures['seconds'] / (count + 1) ** 2:.0f}"


def growth(repeats: int) -> Table:
    yield "Miura", "Hinges", "Seconds", "Units", "Peak MB", "Time grows as hinges to the power"
    before = None
    for size in SIZES:
        now = run("folding", f"miura:rows={size},cols={size}", repeats)
        power = before and math.log(now["units"] / before["units"], now["hinges"] / before["hinges"])
        yield f"{size}×{size}", *cells(now), f"{now['memory']:,.0f}", f"{power:.2f}" if power else ""
        before = now


def textbook(repeats: int) -> Table:
    yield "Pattern", "Hinges", "Textbook seconds", "Textbook units", "Rigid Fold units", "Faster by"
    for text in SMALL:
        slow, fast = run("textbook", text), run("folding", text, repeats)
        yield f"`{text}`", *cells(slow), cells(fast)[2], f"{slow['units'] / fast['units']:,.0f}×"


def main() -> None:
    tables = {table.__name__: table for table in (targets, paper, reading, growth, textbook, nets, dynamics)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(tables)}; default: all")
    parser.add_argument("--repeats", type=int, default=5, help="runs to take the median of")
    parser.add_argument("--workload", type=json.loads, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.workload:
        work(*options.workload)
        return
    if not set(options.tables) <= set(tables) or options.repeats < 1:
        parser.error(f"choose tables from {', '.join(tables)}, and at least one repeat")
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"{machine}. One unit is {1000 * stopwatch.unit():.1f} ms.")
    for name in options.tables or tables:
        print()
        for number, row in enumerate(tables[name](options.repeats)):
            print(f"| {' | '.join(row)} |", flush=True)
            if not number:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
