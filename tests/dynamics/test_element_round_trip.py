import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dynamics.elements import Elements, elements_from_state, state_from_elements

ANGLE = st.floats(0, math.tau)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.builds(Elements, st.floats(6.5e6, 1e8), st.floats(0, 0.95), st.floats(0, math.pi), ANGLE, ANGLE, ANGLE)
)
def test_a_state_survives_the_round_trip_even_where_angles_are_undefined(elements):
    state = state_from_elements(elements)
    found = elements_from_state(state)
    assert found[:3] == pytest.approx(elements[:3], rel=1e-10, abs=1e-10)
    np.testing.assert_allclose(state_from_elements(found), state, rtol=1e-9, atol=1e-4)
