"""Project a run without motors onto the energy that it must have, by scaling its velocities.

MuJoCo's loops are dampers, which take about a thousandth of the energy in each swing. A stop that is at odds
with a loop can fling the panels, and so make energy.
"""

import numpy as np

_GENTLE = 0.02
"""The part of the kinetic energy by which it is changed at once in free flight. The rest can wait."""


class EnergyAccount:
    def __init__(self, total: float, is_damped: bool) -> None:
        self._due, self._is_damped = total, is_damped
        self._added = self._most_added = self._most_kinetic = 0.0

    @property
    def drift(self) -> float:
        return self._most_added / self._most_kinetic if self._most_kinetic else 0.0

    def settle(self, potential: float, kinetic: float, is_touching: bool) -> float:
        """Return the factor for the velocities. Dampers and impacts may take energy, but never give it."""
        if is_touching or self._is_damped:
            self._due = float(np.clip(self._due, potential, potential + kinetic))
            added = max(self._due - potential, 0.0) - kinetic
        else:
            added = float(np.clip(self._due - potential - kinetic, -_GENTLE * kinetic, _GENTLE * kinetic))
        self._added += added
        self._most_added = max(self._most_added, abs(self._added))
        self._most_kinetic = max(self._most_kinetic, kinetic + added)
        return float(np.sqrt(1 + added / kinetic)) if kinetic else 1.0
