"""What the computer is told before flight: nominal values and how far to trust them."""

from dataclasses import dataclass

from dynamics.vectors import Vector


@dataclass(frozen=True)
class Noise:
    """One sigma of each reading, and of each acceleration that is held over a step."""

    angle_rad: float
    rate_rad_s: float
    rigid_rad_s2: float
    gimbal_rad_s2: float


@dataclass(frozen=True)
class ModePrior:
    """A mode that has not been seen yet. The triples are for a, b and c."""

    coupling_kg_m2: float
    guess: Vector
    sigma: Vector  # zero for a parameter that is not estimated
    known_within: Vector  # the relative sigma at which a parameter leaves the filter
    displacement_sigma: float
    rate_sigma_per_s: float
    noise_per_s2: float
    weight: float  # in the damping law
    sought: bool  # the frequency is too uncertain for the filter alone


@dataclass(frozen=True)
class Design:
    """The settings of one channel's computer."""

    step_s: float
    noise: Noise
    passive_gains: tuple[float, float]  # g1 and g2 while the modes are not being damped
    damping_gains: tuple[float, float]
    delay_steps: int  # from the arrival of a mode to its damping
    listen_steps: int
    search_ratio: float
    product_noise_s: float
