"""Users' controllers: a jitted step function, a Python class, or an LTI system."""

import copy
import importlib
import inspect
import sys
from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np
from numba.extending import is_jitted
from numpy.typing import NDArray

from dynamics.errors import InputError
from dynamics.jit import routine
from dynamics.record_types import call_python
from dynamics.records import Floats, Record, view
from gnc.interface import STEP_SIGNATURE, Command, Controller, Measurement, Specification
from gnc.lti import lti_controller
from gnc.lti_systems import discretised, is_lti_system

DEFAULT_MEMORY_SIZE = 256


def imported(reference: str, folder: str) -> Any:
    """The object that "package.module:Name" refers to. This runs the module."""
    module, _, name = reference.partition(":")
    importlib.invalidate_caches()
    sys.path.insert(0, folder)
    try:
        law = reduce(getattr, name.split("."), importlib.import_module(module))
        return copy.deepcopy(law) if hasattr(law, "step") else law  # or one run's state would start the next
    except Exception as error:
        raise InputError(
            f'controller.type = "{reference}": {cause_of(error)} (looked in {folder} and on sys.path)'
        ) from error
    finally:
        sys.path.remove(folder)


def instantiated(law: Any, specification: Specification, options: Mapping[str, Any]) -> Any:
    """A class or a plain function is called with the specification; anything else is ready as it is."""
    if not _is_maker(law):
        if options:
            raise InputError(
                f"controller.options needs a class or a function to call, not {type(law).__name__}"
            )
        return law
    try:
        return law(specification, **options)
    except Exception as error:
        raise InputError(
            f"the controller {law.__name__}(specification, **options) failed: {cause_of(error)}"
        ) from error


def _is_maker(law: Any) -> bool:
    return inspect.isclass(law) or inspect.isfunction(law)


def plug_in(law: Any, period_s: float, measurement: Measurement, command: Command) -> Controller:
    """The controller for a user's law. The two records are those that the engine will fill and read."""
    step = getattr(law, "step", law)
    if is_lti_system(law):
        return lti_controller(discretised(law, period_s))
    if is_jitted(step):
        return _JittedController(step, getattr(law, "memory", np.zeros(DEFAULT_MEMORY_SIZE)))
    if step is not law and callable(step):
        return _PythonController(law, measurement, command)
    raise InputError(
        f"a controller must be a jitted step function, an object with a step method or an LTI system, "
        f"not {type(law).__name__}"
    )


def cause_of(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


class UserMemory(Record):
    values: Floats


class _JittedController(Controller):
    def __init__(self, step: Any, memory: Any) -> None:
        try:
            if STEP_SIGNATURE.args not in step.signatures:
                step.compile(STEP_SIGNATURE)
            record = UserMemory(values=np.array(memory, float).ravel())
        except Exception as error:
            raise InputError(
                f"the controller {step.__name__} cannot be compiled as step(measurement, memory, command) "
                f"returning nothing, with an array of floats as its memory: {cause_of(error)}"
            ) from error
        super().__init__(step, record)
        self._user = record

    @property
    def memory(self) -> Floats:
        return self._user.values


class Callback(Record):
    address: int  # of a Python callable that its controller keeps alive


class _PythonController(Controller):
    """The compiled loop calls out to Python, which costs far less than Python entering the loop."""

    def __init__(self, law: Any, measurement: Measurement, command: Command) -> None:
        def step() -> None:
            if law.step(measurement, command) is not None:
                raise TypeError("step returned a value; it must set command.force_n and return nothing")

        super().__init__(_call_out, Callback(address=id(step)))
        self.law, self._callable = law, step

    def snapshot(self, prefix: str) -> dict[str, NDArray[Any]] | None:
        if not hasattr(self.law, "get_state"):
            return None
        state = {prefix + name: np.array(value) for name, value in self.law.get_state().items()}
        if any(value.dtype.hasobject for value in state.values()):
            raise InputError("a controller's get_state must give numbers, text or arrays of them")
        return state

    def restore(self, snapshot: Mapping[str, NDArray[Any]], prefix: str) -> None:
        own = {
            name.removeprefix(prefix): value[()]
            for name, value in snapshot.items()
            if name.startswith(prefix)
        }
        self.law.set_state(own)


@routine
def _call_out(measurement: Measurement, memory: Floats, command: Command) -> None:
    call_python(view(Callback, memory).address)
