"""Times in units of this machine's speed, so that they compare across machines and runs."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

_FACETS = 50


def seconds(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def unit() -> float:
    """Return the seconds of one sparse LU factorisation with the pattern of AᵀA of a 50×50 Miura."""
    inner = _FACETS - 1
    along = np.arange(inner * _FACETS).reshape(inner, _FACETS)
    across = along.size + np.arange(_FACETS * inner).reshape(_FACETS, inner)
    creases = np.stack([along[:, :-1], along[:, 1:], across[:-1], across[1:]], axis=-1).ravel()
    loops = sparse.csr_matrix((np.ones(len(creases)), creases, np.arange(0, len(creases) + 1, 4)))
    normal = (loops.T @ loops + sparse.identity(2 * along.size)).tocsc()
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    return median(seconds(lambda: splu(normal, **options))[0] for _ in range(15))


def measure(work: Callable[[], Any], check: Callable[[Any], float], repeats: int) -> dict[str, float]:
    """Return the median time of some work, and the largest error that ``check`` finds in its results."""
    times, units, errors = [], [unit()], []
    for _ in range(repeats):
        taken, result = seconds(work)
        times.append(taken)
        errors.append(check(result))
        del result
        units.append(unit())
    # A shared machine changes speed by the second, so each run is compared with the units around it.
    ratios = 2 * np.array(times) / np.add(units[:-1], units[1:])
    return {"seconds": median(times), "units": median(ratios.tolist()), "error": max(errors)}
