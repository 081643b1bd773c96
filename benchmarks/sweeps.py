"""Wall time and driver memory of `ionshepherd sweep`: python benchmarks/sweeps.py [CASES [DAYS]]

Each sweep is the whole command, from its start to its report. Run it on two otherwise idle cores.
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

SWEEP = """
scenario = "leosweep"
seed = 1
samples = {cases}
[set]
duration_days = {days}
[random]
"debris.mass_kg" = {{ uniform = [1260, 1890] }}
"shepherd.mass_kg" = {{ uniform = [450, 550] }}
"""


class Timing(NamedTuple):
    whole_s: float
    flying_s: float  # from the first case's arrival to the last's
    flying_mb: float  # the driver's most, until the last case
    whole_mb: float  # with the table and the report


def timed(cases: int, workers: int, days: float) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        file, out = Path(folder, "sweep.toml"), Path(folder, "out")
        file.write_text(SWEEP.format(cases=cases, days=days))
        command = [sys.executable, "-m", "simulator", "sweep", file, "--out", out, "--workers", str(workers)]
        started, journal = time.time(), out / "journal.jsonl"
        driver, first, memory = psutil.Popen(command, stdout=subprocess.DEVNULL), 0.0, {}
        while driver.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                memory[time.time()] = driver.memory_info().rss / 1e6
            first = first or (time.time() if journal.exists() else 0.0)
            time.sleep(0.1)
        if driver.returncode:
            raise SystemExit(f"the sweep ended with status {driver.returncode}")
        whole_s, last = time.time() - started, journal.stat().st_mtime
    flying_mb = max(size for when, size in memory.items() if when <= last)
    return Timing(whole_s, max(last - first, 0.1), flying_mb, max(memory.values()))


def main(cases: int = 1000, days: float = 1.0) -> None:
    timed(1, 1, 0.01)  # compiles, if need be
    print("cases  workers  whole, s  flying, s  driver in flight, MB  at most, MB")
    timings = []
    for count, workers in (cases, 1), (cases, 2), (cases // 10, 2):
        timings.append(each := timed(count, workers, days))
        print("{:5}  {:7}  {:8.1f}  {:9.1f}  {:20.0f}  {:11.0f}".format(count, workers, *each), flush=True)
    one, two, tenth = timings
    for label, slow, fast in ("1 worker over 2", one, two), ("ten times the cases", two, tenth):
        print(f"{label}: {slow.whole_s / fast.whole_s:.2f} whole, {slow.flying_s / fast.flying_s:.2f} flying")


if __name__ == "__main__":
    main(*(convert(text) for convert, text in zip((int, float), sys.argv[1:], strict=False)))
