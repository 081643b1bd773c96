from .loader import Scenario as Scenario
from .loader import load as load
from .sources import bundled_names as bundled_names
