"""A design study: the peak force that folds a Miura, against the angle of its panels.

    python miura_sweep.py                          on this machine's cores
    python miura_sweep.py --scheduler ADDRESS      on a dask cluster whose workers have Rigid Fold

It needs dask[distributed] and matplotlib.
"""

import argparse
from collections.abc import Sequence

from dask.distributed import Client
from rfs.core import Forces, find_forces, pattern

ANGLES = range(30, 86, 5)
SIDE = 6
SPRING = 0.05
"""N·m/rad for each metre of crease."""


def sweep(client: Client, angles: Sequence[float]) -> list[Forces]:
    """Press each design together between the two ends of its lowest edge."""
    designs = [pattern("miura", rows=SIDE, cols=SIDE, angle=angle, fold=120, size=0.03) for angle in angles]
    return client.gather(client.map(find_forces, designs, spring=SPRING, between=(0, SIDE)))


def plot(angles: Sequence[float], results: Sequence[Forces], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(angles, [forces.peak_force for forces in results], "o-")
    axes.set(xlabel="Angle of the panels (°)", ylabel="Peak force (N)", ylim=0)
    axes.set_title(f"A {SIDE}×{SIDE} Miura, pressed until it is folded by 120°")
    axes.grid(alpha=0.3)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a running cluster")
    parser.add_argument("-o", "--output", default="miura-sweep.svg", help="the plot (default %(default)s)")
    options = parser.parse_args()
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with Client(options.scheduler) if options.scheduler else Client(**local) as client:
        results = sweep(client, ANGLES)
    for angle, forces in zip(ANGLES, results, strict=True):
        print(f"{angle}°: {forces.peak_force:.4g} N")
    plot(ANGLES, results, options.output)


if __name__ == "__main__":
    main()
