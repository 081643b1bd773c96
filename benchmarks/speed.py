"""Simulated seconds per CPU second of the shepherd's engine: python benchmarks/speed.py [MESH_FILE]"""

import sys
from pathlib import Path

from scenarios import load

from timing import speed

sys.path.append(str(Path(__file__).parent.parent / "examples" / "plug_ins"))

MSIS = {"f107": 150, "f107_mean": 150, "ap": 15}
TUMBLING = {"debris.tumble_deg_s": [1, 0.5, 2], "debris.inertia_kg_m2": None, "debris.centre_of_mass_m": None}
CASES = {
    "leosweep": {},
    "economy": {"controller.type": "economy"},
    "jitted plug-in": {"controller.type": "jitted_step:track"},
    "Python plug-in": {"controller.type": "python_class:Tracker", "duration_days": 0.5},
    "NRLMSISE-00": {"atmosphere": {"model": "nrlmsise00"} | MSIS},
    "MSIS 2.1": {"atmosphere": {"model": "msis2"} | MSIS},
    "EGM96 to degree 20": {"environment.gravity": "egm96"},
    "tumbling cylinder": TUMBLING | {"debris": {"shape": "cylinder", "radius_m": 1.1, "length_m": 2.6}},
    "tumbling box": TUMBLING | {"debris": {"shape": "box", "size_m": [2, 2, 3]}},
}

if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        mesh = {"debris": {"shape": "mesh", "mesh_file": path}, "station.range_m": 10, "duration_days": 0.5}
        CASES[f"tumbling {path.name}"] = TUMBLING | mesh
    for name, overrides in CASES.items():
        print(f"{name:28}{speed(load('leosweep', overrides)):12,.0f}", flush=True)
