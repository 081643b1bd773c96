"""Many-seed studies of the `economy` and `polar` laws: python benchmarks/laws.py [STUDY...]"""

import itertools
import sys
import time
from typing import Any

from scenarios import load
from simulator import simulate

ECONOMY = {"controller.type": "economy"}
CONDITIONS: dict[str, dict[str, Any]] = {
    "no trim": {"controller.trim": False},
    "e = 0.05": {"orbit.eccentricity": 0.05},
    "e = 0.05, station on the beam axis": {"orbit.eccentricity": 0.05, "station.frame": "beam"},
    "0.1 m bias": {"sensor.bias_m": 0.1},
    "e = 0.05 and 0.1 m bias": {"orbit.eccentricity": 0.05, "sensor.bias_m": 0.1},
    "uniform noise": {"sensor.noise": "uniform"},
    "no noise": {"sensor.sigma_m": 0},
    "10 s period": {"controller.period_s": 10},
    "30 s delay": {"sensor.delay_s": 30},
    "20 m range": {"station.range_m": 20, "beam.model": "finite_mach", "beam.mach": 1000},
    "tumbling cylinder": {
        "debris.shape": "cylinder",
        "debris.radius_m": 0.6,
        "debris.length_m": 4,
        "debris.tumble_deg_s": [0.3, 0.1, 0],
    },
    "345 km": {"orbit.altitude_km": 345},
}


def show(label: str, name: str, cases: list[dict[str, Any]], *more: str) -> None:
    summaries = [simulate(load(name, {"output.interval_s": 3600} | case)).summary for case in cases]
    print(f"{label}: {len(cases)} runs, ended by {', '.join({s['stop_reason'] for s in summaries})}")
    for figure in ("settled_max_error_m", "hydrazine_impulse_n_s", "descent_m_per_day", *more):
        values = [summary[figure] for summary in summaries]
        print(f"    {figure:24}{min(values):10.5g} to {max(values):.5g}", flush=True)


def seeds() -> None:
    show("economy", "leosweep", [ECONOMY | {"seed": seed} for seed in range(40)])


def masses() -> None:
    corners = list(itertools.product((450, 550), (1260, 1890))) * 15
    cases = [
        ECONOMY | {"shepherd.mass_kg": shepherd_kg, "debris.mass_kg": debris_kg, "seed": 100 + index}
        for index, (shepherd_kg, debris_kg) in enumerate(corners)
    ]
    show("economy at the corners of the masses", "leosweep", cases)


def conditions() -> None:
    for label, overrides in CONDITIONS.items():
        show(label, "leosweep", [ECONOMY | overrides | {"seed": seed} for seed in range(3)])


def cubesat() -> None:
    for label, overrides in ("cubesat", {}), ("no velocity sensor", {"sensor.velocity_sigma_m_s": None}):
        cases = [overrides | {"seed": seed} for seed in range(40)]
        show(label, "cubesat", cases, "beam_on_time_s", "min_range_m")


def speed() -> None:
    """The cost of a whole step of the engine with each law."""
    for law in ("hinf", "economy", "polar"):
        scenario, times_s = load("leosweep", {"controller.type": law, "output.interval_s": 3600}), []
        for _ in range(5):
            started = time.process_time()
            simulate(scenario)
            times_s.append(time.process_time() - started)
        print(f"{law}: {1e9 * min(times_s) / scenario.span_s:.0f} ns a step")


STUDIES = {study.__name__: study for study in (seeds, masses, conditions, cubesat, speed)}

if __name__ == "__main__":
    for study_name in sys.argv[1:] or STUDIES:
        STUDIES[study_name]()
