"""From a scenario's [controller] table to its H-infinity law. Every run imports this, so it stays light."""

import math

from scipy.linalg import block_diag

from gnc.relative_motion import PLANES, frame_motion
from gnc.state_space import StateSpace
from gnc.synthesis.hinf import synthesise
from gnc.synthesis.plant import Problem, Weight
from scenarios.hinf import HinfController

RAD_S_PER_UNIT = {"hz": 2 * math.pi, "rad/s": 1.0}


def hinf_problem(section: HinfController, shepherd_mass_kg: float, orbit_altitude_m: float) -> Problem:
    altitude_km = section.design_altitude_km
    frame = frame_motion(1e3 * altitude_km if altitude_km else orbit_altitude_m)
    published_bandwidth = 5 * frame.rate_rad_s / math.pi
    bandwidth_rad_s = published_bandwidth * RAD_S_PER_UNIT[section.bandwidth_unit] * section.bandwidth_scale
    w3 = Weight.published(section.w3_m, section.w3_a, section.w3_bandwidth_ratio * bandwidth_rad_s).inverse()
    return Problem(
        frame=frame,
        shepherd_mass_kg=shepherd_mass_kg,
        bandwidth_rad_s=bandwidth_rad_s,
        error_weight=Weight.published(section.w1_m, section.w1_a, bandwidth_rad_s),
        force_weight=Weight.published(
            section.w2_m, section.w2_a, section.w2_bandwidth_ratio * bandwidth_rad_s
        ),
        position_weight=w3 if section.variant == "2017" else None,
        disturbance_m_s2=section.disturbance_m_s2,
        reference_m=section.reference_m,
        noise_m=section.noise_m,
        actuation_error_n=section.actuation_error_n,
        gamma_margin=section.gamma_margin,
    )


def hinf_law(section: HinfController, shepherd_mass_kg: float, orbit_altitude_m: float) -> StateSpace:
    """(A, B, C, D) from station less measured position (m) to force on the shepherd (N), on x, y, z."""
    problem = hinf_problem(section, shepherd_mass_kg, orbit_altitude_m)
    controllers = [synthesise(problem, axes).controller for axes in PLANES.values()]
    return StateSpace(*(block_diag(*matrices) for matrices in zip(*controllers, strict=True)))
