"""The forces of nature other than the central and J2 terms, taken at the middle of a step.

The craft are metres apart, so they share the third bodies' pull and the flows of air and light.
"""

from typing import NamedTuple

from dynamics.geodesy import geodetic_height_m
from dynamics.jit import kernel, routine
from dynamics.translation import position_after, velocity_after
from dynamics.vectors import Matrix, Vector, add, add_scaled, apply, apply_transposed, scale
from perturbations.atmosphere import layered_density_kg_m3, wind_m_s
from perturbations.gravity import gravity_gradient_torque, third_body
from perturbations.harmonics import harmonic_acceleration
from perturbations.surface_forces import air_flow, light_flow, surface_loads
from simulator.engine.shepherd.almanac import nearest, tabulated_density_kg_m3, to_itrf
from simulator.engine.shepherd.mission import Mission, World
from simulator.engine.shepherd.state import State

_HOLD_S = 4.0  # holding the air's flow this long understates the drag by under a millionth
_THICK_AIR_BELOW_M = 300e3  # where that would show, so nothing is held


class Nature(NamedTuple):
    debris_m_s2: Vector
    shepherd_m_s2: Vector
    torque_body_n_m: Vector


@kernel
def nature(mission: Mission, state: State, middle_s: float, body_axes: Matrix, shepherd_kg: float) -> Nature:
    world, debris, shepherd, ambient = mission.world, mission.debris, mission.shepherd, state.ambient
    half_s = 0.5 * mission.timing.step_s
    if middle_s > ambient.until_s:
        _renew_ambient(mission, state, middle_s - half_s)
    position_m = position_after(state.debris, half_s)

    debris_pull = shepherd_pull = ambient.third_bodies_m_s2
    if world.harmonics.degree > 0:
        debris_pull = add(debris_pull, _field(world, state, middle_s, position_m))
        shepherd_pull = add(
            shepherd_pull, _field(world, state, middle_s, position_after(state.shepherd, half_s))
        )

    light_pa = state.sunlight.lighting * ambient.light_pa
    drag_n, drag_n_m = surface_loads(debris.in_air, (ambient.air_pa, ambient.air_direction), body_axes)
    light_n, light_n_m = surface_loads(debris.in_light, (light_pa, ambient.light_direction), body_axes)
    shepherd_n = scale(ambient.air_pa * shepherd.drag_area_m2, ambient.air_direction)
    shepherd_n = add_scaled(shepherd_n, light_pa * shepherd.solar_area_m2, ambient.light_direction)

    position_body_m = apply_transposed(body_axes, position_m)
    gradient_n_m = gravity_gradient_torque(
        world.planet.mu_m3_s2, position_body_m, debris.inertia.tensor_kg_m2
    )
    torque_n_m = add_scaled(
        scale(debris.torques.aerodynamic, drag_n_m), debris.torques.solar_pressure, light_n_m
    )
    return Nature(
        add_scaled(debris_pull, 1.0 / debris.mass_kg, add(drag_n, light_n)),
        add_scaled(shepherd_pull, 1.0 / shepherd_kg, shepherd_n),
        add_scaled(torque_n_m, debris.torques.gravity_gradient, gradient_n_m),
    )


@routine
def _renew_ambient(mission: Mission, state: State, time_s: float) -> None:
    """Take the surroundings at the middle of the whole steps for which they will be held."""
    world, ambient, step_s = mission.world, state.ambient, mission.timing.step_s
    hold_s = step_s * int(_HOLD_S / step_s) if ambient.height_m > _THICK_AIR_BELOW_M else step_s
    middle_s, position_m = time_s + 0.5 * hold_s, position_after(state.debris, 0.5 * hold_s)
    sky = nearest(state.almanac, middle_s)
    ambient.until_s, ambient.pole = time_s + hold_s, sky.pole
    ambient.height_m = geodetic_height_m(position_m, sky.pole)
    sun_m_s2 = third_body(world.sun_mu_m3_s2, sky.sun_m, position_m)
    ambient.third_bodies_m_s2 = add(sun_m_s2, third_body(world.moon_mu_m3_s2, sky.moon_m, position_m))
    ambient.light_pa, ambient.light_direction = light_flow(sky.sun_m, position_m)
    wind = wind_m_s(position_m, velocity_after(state.debris, 0.5 * hold_s), sky.spin_axis)
    ambient.air_pa, ambient.air_direction = air_flow(_density_kg_m3(world, state, middle_s), wind)


@kernel
def _density_kg_m3(world: World, state: State, time_s: float) -> float:
    if world.has_msis:
        return tabulated_density_kg_m3(state.almanac, time_s, state.ambient.height_m)
    return layered_density_kg_m3(world.layers, state.ambient.height_m) if len(world.layers) else 0.0


@routine
def _field(world: World, state: State, time_s: float, position_m: Vector) -> Vector:
    axes = to_itrf(state.almanac, time_s)
    return apply_transposed(axes, harmonic_acceleration(world.harmonics, apply(axes, position_m)))
