from .design.analysis import design_controller as design_controller
from .engine.runner import simulate as simulate
from .orbits import orbit_overrides as orbit_overrides
from .orbits import to_orbit as to_orbit
from .results.export import export as export
from .results.result import Result as Result
from .towing import planar_towing as planar_towing
from .validation.suite import validate as validate
