"""A body's path through space, as a result holds it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from dynamics.errors import InputError
from dynamics.time import Clock
from simulator.results.result import Result

BODIES = ("debris", "shepherd")


@dataclass(frozen=True, eq=False)
class Trajectory:
    clock: Clock
    time_s: NDArray[np.float64]
    states_gcrf: NDArray[np.float64]  # rows of position in m and velocity in m/s


def clock_of(result: Result) -> Clock | None:
    """None for a kind of run that has no date."""
    epoch = result.history.attrs.get("epoch")
    return Clock(datetime.fromisoformat(epoch)) if epoch else None


def trajectory_of(result: Result, body: str, purpose: str) -> Trajectory:
    """`purpose` completes the refusal of a result with no orbit, as in "an OEM"."""
    if (name := str(body).strip().lower()) not in BODIES:
        raise InputError(f"body is {body!r}; the choices are {', '.join(BODIES)}")
    history, clock = result.history, clock_of(result)
    if clock is None or f"{name}_position" not in history:
        raise InputError(
            f"a result of kind {result.scenario.kind} has no orbit to make {purpose} of; export it as csv"
        )
    states = np.hstack(
        [history[f"{name}_{part}"].transpose("time", ...) for part in ("position", "velocity")]
    )
    return Trajectory(clock, history["time"].values.astype(float), states)
