"""Classical margins of a multivariable loop, broken at one thruster axis at a time."""

import math
from typing import NamedTuple

import control
import numpy as np


class Margins(NamedTuple):
    """None stands for no limit."""

    gain_increase_db: float | None
    gain_decrease_db: float | None
    phase_deg: float | None
    crossover_rad_s: float | None
    delay_s: float | None


def axis_margins(open_loop: control.StateSpace, axis: int) -> Margins:
    """The margins at one input of a stable negative-feedback loop, with the other inputs closed."""
    others = np.diag([float(index != axis) for index in range(open_loop.ninputs)])
    gains, phases_deg, _, _, crossovers, _ = control.stability_margins(
        control.feedback(open_loop, others)[axis, axis], returnall=True
    )
    # An undamped pole gives a phase crossover of infinite gain, which is no limit.
    gains_db = [20 * math.log10(gain) for gain in gains if 1e-6 < gain < 1e6]
    crossings = list(zip(phases_deg.tolist(), crossovers.tolist(), strict=True))
    phase_deg, crossover = min(((abs(phase), at) for phase, at in crossings), default=(None, None))
    return Margins(
        gain_increase_db=min((gain for gain in gains_db if gain > 0), default=None),
        gain_decrease_db=min((-gain for gain in gains_db if gain < 0), default=None),
        phase_deg=phase_deg,
        crossover_rad_s=crossover,
        delay_s=min((math.radians(phase % 360) / at for phase, at in crossings), default=None),
    )


def sampled_pole_radius(plant: control.StateSpace, discrete_controller: control.StateSpace) -> float:
    """The largest pole of the sampled loop, with each period's impulse given at its start."""
    period_s = discrete_controller.dt
    coast = plant.sample(period_s).A
    pulsed = control.ss(coast, coast @ plant.B * period_s, plant.C, plant.D, period_s)
    return float(abs(control.feedback(pulsed, discrete_controller).poles()).max())
