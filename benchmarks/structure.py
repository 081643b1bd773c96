"""Speed and many-seed studies of the flexible structure: python benchmarks/structure.py [STUDY...]"""

import statistics
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from dynamics import ModelWarning
from scenarios import load
from simulator import simulate

Overrides = dict[str, Any]


def speed() -> None:
    simulate(load("flexible", {"duration_s": 1}))  # compiles, or loads the cache
    for duration_s in (200, 2000):
        scenario = load("flexible", {"duration_s": duration_s, "output.interval_s": duration_s / 800})
        times = []
        for _ in range(9):
            started = time.process_time()
            simulate(scenario)
            times.append(time.process_time() - started)
        tracemalloc.start()
        simulate(scenario)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        best, median = duration_s / min(times), duration_s / statistics.median(times)
        print(f"{duration_s} s: {median:,.0f} times real time (best {best:,.0f}), {peak_mb:.1f} MB")


def study(name: str, seeds: int, overrides: Callable[[int], Overrides]) -> None:
    runs = [simulate(load(name, {"seed": seed} | overrides(seed))).summary for seed in range(seeds)]
    keys = "decay_time_s", "frequency_error", "max_gimbal_deg"
    decays, errors, gimbals = ([run[key] for run in runs] for key in keys)
    print(
        f"error under 2 % in {sum(error < 0.02 for error in errors)} of {seeds}, worst {max(errors):.2%}; "
        f"decayed in {sum(run['decayed'] == 'yes' for run in runs)}, after {statistics.median(decays):.0f} s "
        f"({min(decays):.0f} to {max(decays):.0f}); gimbal {max(gimbals):.0f} deg"
    )


def guesses(first_rad_s: float, second_rad_s: float) -> Overrides:
    key = "channels.0.modes.{}.guess_frequency_rad_s"
    return {key.format(0): first_rad_s, key.format(1): second_rad_s}


def anywhere_within_half(seed: int) -> Overrides:
    return guesses(*np.random.default_rng(seed).uniform(0.5, 1.5, 2) * (0.34, 0.47))


HALF_OFF = {"estimator.frequency_offset": 0.5}
BASELINE = {"controller.active_damping": False, "duration_s": 8000, "output.interval_s": 10}
STUDIES: dict[str, Callable[[], None]] = {
    "speed": speed,
    "flexible": lambda: study("flexible", 100, lambda _: {}),
    "baseline": lambda: study("flexible", 20, lambda _: BASELINE),
    "half-off": lambda: study("flexible", 100, lambda _: HALF_OFF),
    "half-off-no-search": lambda: study("flexible", 20, lambda _: HALF_OFF | {"estimator.method": "filter"}),
    "within-half": lambda: study("flexible", 100, anywhere_within_half),
    "printed-start": lambda: study("flexible", 20, lambda _: guesses(0.002**0.5, 0.005**0.5)),
    "assembly": lambda: study("assembly", 20, lambda _: {}),
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - STUDIES.keys():
        sys.exit(f"unknown study {unknown.pop()}; the choices are {', '.join(STUDIES)}")
    warnings.simplefilter("ignore", ModelWarning)  # the studies count failures themselves
    for chosen in sys.argv[1:] or STUDIES:
        print(chosen)
        STUDIES[chosen]()
