"""Turns a scenario's phases and controllers into what the loop flies."""

import math
from typing import Any

from dynamics.constants import EARTH_RADIUS_M, STANDARD_GRAVITY_M_S2
from dynamics.elements import orbital_period_s
from dynamics.errors import InputError
from gnc import plugins
from gnc.economy.law import economy_controller
from gnc.guidance import Ending, Guidance
from gnc.interface import Controller, Specification
from gnc.lti import bilinear, lti_controller
from gnc.pd import no_controller, pd_law
from gnc.polar.law import Gains, polar_controller
from gnc.polar.stability import check_gains
from gnc.thrusters import Thrusters
from scenarios.mission import Phase as PhaseSection
from scenarios.mission import Until
from scenarios.shepherd import ShepherdScenario
from simulator.engine.shepherd.mission import Phase
from simulator.engine.shepherd.state import State


def phase_of(scenario: ShepherdScenario, index: int, start_s: float, controller: Controller) -> Phase:
    section = scenario.plan[index]
    station, until = section.station or scenario.station, section.until or Until()
    thrusters = section.thrusters or scenario.thrusters
    return Phase(
        index=index,
        beam_on=section.beam_on,
        compensation_on=section.beam_on if section.compensation_on is None else section.compensation_on,
        guidance=Guidance(
            on_beam_axis=station.frame == "beam",
            start_s=start_s,
            start_range_m=_start_range_m(scenario, index),
            range_m=station.range_m,
            closing_speed_m_s=station.closing_speed_m_s or 0.0,
        ),
        is_last=section.until is None,
        ending=Ending(
            earliest_s=until.time_s,
            range_error_m=until.range_error_m or math.inf,
            bearing_error_rad=math.radians(until.bearing_error_deg or math.inf),
            hold_s=until.hold_s,
        ),
        thrusters=Thrusters(
            force_n=thrusters.force_n,
            min_impulse_n_s=thrusters.min_impulse_n_s,
            carries_short_pulses=thrusters.short_pulses == "carry",
            kg_per_n_s=1 / (STANDARD_GRAVITY_M_S2 * thrusters.isp_s),
            bias=thrusters.bias,
            error=thrusters.error,
        ),
        controller_memory=controller.memory,
    )


def _start_range_m(scenario: ShepherdScenario, index: int) -> float:
    """Where a phase's range profile sets out from: the station before it, or the start."""
    if index == 0 and scenario.start.relative_position_m:
        return math.hypot(*scenario.start.relative_position_m)
    return (scenario.plan[max(index - 1, 0)].station or scenario.station).range_m


def controllers_of(scenario: ShepherdScenario, axis_m: float, state: State, plug_in: Any) -> list[Controller]:
    """One for each phase. Phases without their own share the scenario's, which keeps its memory."""

    def build(section: Any, phase: PhaseSection, law: Any) -> Controller:
        specification = specification_of(scenario, phase, axis_m)
        if law is None and ":" not in section.type:
            return _built_in(section, specification, axis_m - EARTH_RADIUS_M)
        options = {}
        if law is None:
            law, options = plugins.imported(section.type, section.folder), section.options
        law = plugins.instantiated(law, specification, options)
        return plugins.plug_in(law, specification.period_s, state.measurement, state.command)

    sharing = [phase for phase in scenario.plan if phase.controller is None]
    shared: Any = build(scenario.controller, sharing[-1], plug_in) if sharing else None
    if plug_in is not None and not sharing:
        raise InputError("the controller given would never fly: every phase of the scenario has its own")
    return [build(phase.controller, phase, None) if phase.controller else shared for phase in scenario.plan]


def specification_of(scenario: ShepherdScenario, phase: PhaseSection, axis_m: float) -> Specification:
    thrusters, sensor = phase.thrusters or scenario.thrusters, scenario.sensor
    return Specification(
        period_s=scenario.controller.period_s,
        shepherd_mass_kg=scenario.nominal_shepherd_mass_kg,
        debris_mass_kg=scenario.nominal_debris_mass_kg,
        beam_thrust_n=scenario.beam.thrust_n,
        beam_efficiency=scenario.nominal.beam_efficiency,
        trim_limit=scenario.compensation.trim_limit,
        thruster_force_n=thrusters.force_n,
        min_impulse_n_s=thrusters.min_impulse_n_s,
        sensor_sigma_m=sensor.bound_m / math.sqrt(3) if sensor.noise == "uniform" else sensor.sigma_m,
        sensor_delay_s=sensor.delay_s,
        velocity_sigma_m_s=sensor.velocity_sigma_m_s,
        orbit_rate_rad_s=math.tau / orbital_period_s(axis_m),
        range_m=(phase.station or scenario.station).range_m,
    )


def _built_in(section: Any, specification: Specification, altitude_m: float) -> Controller:
    mass_kg, period_s = specification.shepherd_mass_kg, specification.period_s
    match section.type:
        case "hinf":
            from simulator.design.problem import hinf_law

            return lti_controller(bilinear(hinf_law(section, mass_kg, altitude_m), period_s))
        case "pd":
            law = pd_law(mass_kg, section.natural_frequency_rad_s, section.damping, section.filter_time_s)
            return lti_controller(bilinear(law, period_s))
        case "economy":
            return economy_controller(
                specification, section.bandwidth_rad_s, section.disturbance_m_s2, section.trim
            )
        case "polar":
            gains = Gains(**section.gains)
            check_gains(specification, gains, section.filter_time_s)
            return polar_controller(specification, gains, section.filter_time_s)
        case _:
            return no_controller()
