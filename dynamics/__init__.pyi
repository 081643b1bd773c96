from .errors import InputError as InputError
from .errors import ModelWarning as ModelWarning
from .errors import SimulationError as SimulationError
from .shapes import Box as Box
from .shapes import Cylinder as Cylinder
from .shapes import Mesh as Mesh
from .shapes import Sphere as Sphere
