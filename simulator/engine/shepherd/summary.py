"""The summary of a run, from the figures that the loop took at every step."""

import math

from dynamics.constants import DAY_S, EARTH_RADIUS_M
from simulator.engine.flight import Summary
from simulator.engine.shepherd.mission import Mission
from simulator.engine.shepherd.review import SETTLING_ORBITS, energy_now_m, mean_axis_m
from simulator.engine.shepherd.state import State


def summary_of(mission: Mission, state: State, stop_reason: str) -> Summary:
    """A figure that the run leaves undefined is None."""
    tally, duration_s = state.tally, state.period * mission.timing.period_s
    has_settled = duration_s >= SETTLING_ORBITS * mission.timing.orbit_s
    beam_impulse_n_s = mission.ion_drive.beam_n * tally.beam_firing_s
    final_axis_m = mean_axis_m(mission, state)
    return {
        "stop_reason": stop_reason,
        "duration_s": duration_s,
        "max_error_m": tally.max_error_m,
        "settled_max_error_m": tally.settled_max_error_m if has_settled else None,
        "rms_error_m": math.sqrt(tally.sum_squared_error_m2 / (state.period + 1)),
        "min_range_m": math.sqrt(tally.min_range_squared_m2),
        "hydrazine_impulse_n_s": sum(tally.hydrazine_impulse_n_s),
        "hydrazine_kg": tally.hydrazine_kg,
        "xenon_kg": tally.xenon_kg,
        "descent_m_per_day": _descent_m_per_day(mission, state, duration_s),
        "final_altitude_km": (final_axis_m - EARTH_RADIUS_M) / 1e3,
        "beam_efficiency": tally.caught_impulse_n_s / beam_impulse_n_s if beam_impulse_n_s else None,
        "beam_on_time_s": tally.beam_on_time_s if beam_impulse_n_s else None,
        "beam_firing_s": tally.beam_firing_s,
        "sunlit_fraction": min(tally.sunlit_s / duration_s, 1.0) if duration_s else float(state.sunlight.lit),
        "max_tumble_deg_s": math.degrees(math.sqrt(tally.max_tumble_squared)),
    }


def _descent_m_per_day(mission: Mission, state: State, duration_s: float) -> float | None:
    """From the first whole orbit to the last. In a shorter run only the energy is steady enough to tell."""
    descent = state.tally.descent
    if descent.orbits > 1:
        (first_s, first_m), (last_s, last_m) = descent.first_orbit, descent.last_orbit
        return DAY_S * (first_m - last_m) / (last_s - first_s)
    if duration_s == 0 or mission.world.harmonics.degree > 0:  # the harmonics would swamp it
        return None
    return DAY_S * (descent.start_energy_axis_m - energy_now_m(mission, state)) / duration_s
