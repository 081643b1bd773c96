"""Our own frozen output. It shows that nothing has moved, not that anything is right.

The files in format-1 stand for what users have stored, so they are never written again. If a correction
changes the numbers, keep these for opening and resuming, and freeze new ones beside them to compare with.
"""

import shutil
from pathlib import Path

import pytest

from scenarios import load
from simulator import Result, SweepResult, assert_same, simulate

STORED = Path(__file__).parent / "format-1"
RUNS = ["hinf", "economy", "polar", "structure"]
ACROSS_MACHINES = {"rtol": 1e-5, "atol": 1e-6}


@pytest.mark.parametrize("name", RUNS)
def test_a_stored_scenario_still_gives_its_stored_result(name):
    stored, scenario = Result.open(STORED / name), load(STORED / name / "scenario.toml")
    assert stored.scenario == scenario
    assert_same(stored, simulate(scenario), **ACROSS_MACHINES)


@pytest.mark.parametrize("name", RUNS)
def test_a_stored_checkpoint_still_resumes(name, tmp_path):
    stored, times_s = Result.open(STORED / name), []
    checkpoint = shutil.copy(STORED / name / "checkpoint.npz", tmp_path)
    resumed = simulate(stored.scenario, checkpoint=checkpoint, progress=times_s.append)
    assert times_s[0] > stored.scenario.span_s / 2
    assert_same(stored, resumed, **ACROSS_MACHINES)


def test_a_stored_sweep_still_opens_and_repeats_its_cases():
    sweep = SweepResult.open(STORED / "sweep")
    assert sweep.cases.sizes["case"] == 4
    for case in range(4):
        summary = simulate(sweep.scenario(case)).summary
        assert summary["max_error_m"] == pytest.approx(float(sweep.cases["max_error_m"][case]), rel=1e-5)
