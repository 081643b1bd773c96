"""Linear time-invariant controllers, from the station error (station - measured) to the force."""

import numpy as np

from dynamics.jit import reduction, routine
from dynamics.records import Floats, Floats2D, Record, view
from dynamics.vectors import subtract
from gnc.interface import Command, Controller, Measurement
from gnc.state_space import StateSpace

_AXES = 3
_BLOCK = 16  # rows are padded to whole blocks, which the compiler turns into vector instructions


class Recursion(Record):
    """outputs = matrix inputs, where inputs are (error, state) and outputs are (force, next state)."""

    matrix: Floats2D
    inputs: Floats
    outputs: Floats


def lti_controller(discrete: StateSpace) -> Controller:
    a, b, c, d = discrete
    size = _AXES + len(a)
    matrix = np.pad(np.block([[d, c], [b, a]]), ((0, 0), (0, -size % _BLOCK)))
    return Controller(
        _step, Recursion(matrix=matrix, inputs=np.zeros(matrix.shape[1]), outputs=np.zeros(size))
    )


def bilinear(continuous: StateSpace, period_s: float) -> StateSpace:
    """Tustin's transform. SciPy has it too, in scipy.signal, which takes a second to import."""
    a, b, c, d = continuous
    inverse = np.linalg.inv(np.eye(len(a)) - period_s / 2 * a)
    b_discrete = period_s * inverse @ b
    return StateSpace(2 * inverse - np.eye(len(a)), b_discrete, c @ inverse, d + c @ b_discrete / 2)


def on_each_axis(single: StateSpace) -> StateSpace:
    return StateSpace(*(np.kron(np.eye(_AXES), matrix) for matrix in single))


@routine
def _step(measurement: Measurement, memory: Floats, command: Command) -> None:
    law = view(Recursion, memory)
    inputs, outputs = law.inputs, law.outputs
    inputs[0], inputs[1], inputs[2] = subtract(measurement.station_m, measurement.position_m)
    _multiply(law)
    command.force_n = outputs[0], outputs[1], outputs[2]
    for index in range(_AXES, len(outputs)):
        inputs[index] = outputs[index]


@reduction
def _multiply(law: Recursion) -> None:
    matrix, inputs, outputs = law.matrix, law.inputs, law.outputs
    for row in range(len(outputs)):
        total = 0.0
        for column in range(len(inputs)):
            total += matrix[row, column] * inputs[column]
        outputs[row] = total
