"""The errors and the warning that users meet."""


class InputError(ValueError):
    """A scenario, file or argument cannot be used. The command line exits with status 2."""


class SimulationError(RuntimeError):
    """A run could not go on or could not be stored. The command line exits with status 1."""


class ModelWarning(UserWarning):
    """The run goes on, but a model is used outside its range or its data."""
