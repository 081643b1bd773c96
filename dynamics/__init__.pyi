from .errors import InputError as InputError
from .errors import ModelWarning as ModelWarning
from .errors import SimulationError as SimulationError
