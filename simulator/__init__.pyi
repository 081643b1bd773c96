from .engine.runner import simulate as simulate
from .results.result import Result as Result
