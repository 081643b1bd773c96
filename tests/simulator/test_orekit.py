import pytest

from simulator.validation.orbits import eclipse_check, manifest, position_check


@pytest.mark.parametrize("case", manifest()["cases"], ids=lambda case: case["file"])
def test_a_day_agrees_with_orekit(case):
    check = position_check(case)
    assert check.ours <= check.tolerance


@pytest.mark.parametrize("orbit", manifest()["orbits"])
@pytest.mark.parametrize("shadow", ["sphere", "oblate"])
def test_eclipse_times_agree_with_orekit_within_a_millisecond(orbit, shadow):
    assert eclipse_check(orbit, shadow).ours <= 1.0
