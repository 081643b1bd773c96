from .beam import Beam as Beam
from .models import loads as loads
from .plots import plot_loads as plot_loads
