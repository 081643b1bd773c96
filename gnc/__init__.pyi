from .linear_models import circular_model as circular_model
from .linear_models import elliptic_model as elliptic_model
