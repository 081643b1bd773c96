import math

import control
import numpy as np
import pytest


@pytest.fixture(scope="session")
def papers_loop():
    """The weighted closed loop's gains, written from the papers' equations and sharing no code with gnc."""

    def response(frequencies, controller, axes, o1, parameters, with_w3=False):
        w, w_dot, k, shepherd_kg, debris_kg = parameters
        responses, one = [], np.eye(len(axes))
        for s in 1j * np.atleast_1d(frequencies):
            motion = [
                [s**2 - w**2 - 2 * k, -2 * w * s - w_dot, 0],
                [2 * w * s + w_dot, s**2 - w**2 + k, 0],
                [0, 0, s**2 + k],
            ]
            gain = control.ss(*controller)(s, squeeze=False)
            push = np.diag(np.take([3e-7, 4.722e-5, 1.5e-6], axes)) * 1575 / debris_kg
            command = np.hstack([0 * one, one, -0.5 * one, 0 * one])
            outside = np.hstack([push, 0 * one, 0 * one, -0.01 / shepherd_kg * one])
            position = np.linalg.solve(
                np.array(motion)[np.ix_(axes, axes)] - gain / shepherd_kg,
                outside - gain @ command / shepherd_kg,
            )
            w1 = (s / 2 + o1) / (s + 0.1 * o1)
            w2 = (s / 0.1 + 20 * o1) / (s + 10 * 20 * o1)
            w3 = (s + 0.1 * 20 * o1) / (s / 100 + 20 * o1)
            error = command - position
            responses.append(np.vstack([w1 * error, w2 * gain @ error, with_w3 * w3 * position]))
        return np.linalg.matrix_norm(np.array(responses), ord=2)

    return response


@pytest.fixture(scope="session")
def orbit_rate():
    return lambda altitude_m: math.sqrt(3.986004418e14 / (6378137 + altitude_m) ** 3)
