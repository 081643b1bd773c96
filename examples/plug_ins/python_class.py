"""A controller in plain Python: an alpha-beta filter and a spring on each axis.

From this folder it also flies as: ionshepherd run leosweep --set controller.type=python_class:Tracker
"""

import numpy as np

from gnc import Command, Measurement, Specification
from scenarios import load
from simulator import simulate


class Tracker:
    def __init__(self, specification: Specification, frequency_rad_s: float = 0.01) -> None:
        self.period_s = specification.period_s
        self.gains = specification.shepherd_mass_kg * np.array([frequency_rad_s**2, 1.4 * frequency_rad_s])
        self.predict = np.array([[1, self.period_s], [0, 1]])
        self.correct = np.array([[0.1], [0.003 / self.period_s]])
        self.estimate = np.zeros((2, 3))  # the error and its rate

    def step(self, measurement: Measurement, command: Command) -> None:
        expected = self.predict @ self.estimate
        surprise = np.subtract(measurement.position_m, measurement.station_m) - expected[0]
        self.estimate = expected + self.correct * surprise
        command.force_n = tuple(self.gains @ self.estimate)

    # These two let a run be resumed from a checkpoint.
    def get_state(self) -> dict[str, np.ndarray]:
        return {"estimate": self.estimate}

    def set_state(self, state: dict[str, np.ndarray]) -> None:
        self.estimate = state["estimate"]


if __name__ == "__main__":
    summary = simulate(load("leosweep", {"duration_days": 0.25}), controller=Tracker).summary
    print(f"largest error {summary['max_error_m']:.3f} m for {summary['hydrazine_impulse_n_s']:.0f} N s")
