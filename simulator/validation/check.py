"""One row of `ionshepherd validate`. Each topic is a module here with `checks() -> Iterator[Check]`."""

from dataclasses import dataclass
from pathlib import Path

DATA = Path(__file__).parent / "data"
TOPICS = {
    "orbits": "Orbits and eclipses against Orekit",
    "plume": "Beam loads against ray casting and closed forms",
    "design": "H-infinity design and mu (Khoroshylov 2017, 2018)",
    "shepherd": "The flown shepherd (Khoroshylov 2018)",
    "cubesat": "CubeSat approach and towing (Ryazanov 2019)",
    "structure": "Flexible structure (Rutkovsky, Glumov and Ermilov 2023)",
}


@dataclass(frozen=True)
class Check:
    """`ours` should be within `tolerance` of `reference`, all three in `unit`.

    `known_difference` is the reason why a published figure does not reproduce. Such a row is shown
    with that reason and does not fail; pair it with a row that checks the recomputed figure.
    """

    name: str
    reference: float
    ours: float
    tolerance: float
    unit: str = ""
    known_difference: str = ""

    @property
    def verdict(self) -> str:
        if abs(self.ours - self.reference) <= self.tolerance:
            return "pass"
        return "known difference" if self.known_difference else "FAIL"


def near(name: str, reference: float, ours: float, share: float, unit: str = "", reason: str = "") -> Check:
    """A check whose tolerance is a share of the reference."""
    return Check(name, reference, ours, share * abs(reference), unit, reason)


def within(name: str, limits: tuple[float, float], ours: float, unit: str = "", reason: str = "") -> Check:
    """A check whose reference is a range."""
    low, high = limits
    return Check(name, (low + high) / 2, ours, (high - low) / 2, unit, reason)
