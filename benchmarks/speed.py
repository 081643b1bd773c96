"""Simulated seconds per CPU second of the shepherd's engine: python benchmarks/speed.py [MESH_FILE]"""

import operator
import sys
from pathlib import Path
from typing import Any

from scenarios import load

from timing import speed

sys.path.append(str(Path(__file__).parent.parent / "examples" / "plug_ins"))

MSIS = {"f107": 150, "f107_mean": 150, "ap": 15}
TUMBLING = {"debris.tumble_deg_s": [1, 0.5, 2], "debris.inertia_kg_m2": None, "debris.centre_of_mass_m": None}
CASES = {
    "leosweep": {},
    "economy": {"controller.type": "economy"},
    "jitted plug-in": {"controller.type": "jitted_step:track"},
    "Python plug-in, the example": {"controller.type": "python_class:Tracker", "duration_days": 0.5},
    "Python plug-in, no NumPy": {"controller.type": "speed:Spring", "duration_days": 1},
    "NRLMSISE-00": {"atmosphere": {"model": "nrlmsise00"} | MSIS},
    "MSIS 2.1": {"atmosphere": {"model": "msis2"} | MSIS},
    "EGM96 to degree 20": {"environment.gravity": "egm96"},
    "tumbling cylinder": TUMBLING | {"debris": {"shape": "cylinder", "radius_m": 1.1, "length_m": 2.6}},
    "tumbling box": TUMBLING | {"debris": {"shape": "box", "size_m": [2, 2, 3]}},
}


class Spring:
    """About the least that a Python controller can do and hold the station."""

    def __init__(self, specification: object) -> None:
        self.smoothed = [0.0, 0.0, 0.0]

    def step(self, measurement: Any, command: Any) -> None:
        errors = map(operator.sub, measurement.position_m, measurement.station_m)
        rates = [0.1 * (error - smoothed) for error, smoothed in zip(errors, self.smoothed, strict=True)]
        self.smoothed = list(map(operator.add, self.smoothed, rates))
        command.force_n = [
            0.05 * smoothed + 7 * rate for smoothed, rate in zip(self.smoothed, rates, strict=True)
        ]


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        mesh = {"debris": {"shape": "mesh", "mesh_file": path}, "station.range_m": 10, "duration_days": 0.5}
        CASES[f"tumbling {path.name}"] = TUMBLING | mesh
    for name, overrides in CASES.items():
        print(f"{name:28}{speed(load('leosweep', overrides)):12,.0f}", flush=True)
