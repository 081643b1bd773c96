from .beam import Beam as Beam
from .models import loads as loads
