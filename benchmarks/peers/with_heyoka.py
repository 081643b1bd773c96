"""The job in heyoka, stepped from Python. It has no attitude, a sharp shadow, and J2 about z."""

import functools
import time
from typing import Any

import heyoka

from dynamics import constants as c

from peers import job

_EPOCH_DAYS = 8895.7508  # 2024-05-10 06:00 UTC, from J2000


def heyoka_speed(tolerance: float) -> float:
    integrator = _integrator(tolerance)
    state, parameters, advance = integrator.state, integrator.pars, integrator.propagate_until
    integrator.time, state[:], parameters[:] = 0.0, job.DEBRIS.state + job.SHEPHERD.state, [0, 0, 0, 1, 1]
    started = time.process_time()
    for second in range(1, job.DURATION_S + 1):
        now = state.tolist()
        parameters[0], parameters[1], parameters[2] = job.hold(now[:6], now[6:])
        advance(float(second))
    cpu_s = time.process_time() - started
    job.check_formation(state[:3], state[6:9])
    return integrator.time / cpu_s


@functools.cache
def _integrator(tolerance: float) -> Any:
    """Parameters 0 to 2 are the command; 3 and 4 say whether each craft is lit."""
    heyoka.set_nthreads(1)
    heyoka.llvm_state.set_diskcache_enabled(False)
    days = _EPOCH_DAYS + heyoka.time / c.DAY_S
    sun = [-c.AU_M * x for x in heyoka.model.vsop2013_cartesian_icrf(3, days / 365_250, 1e-4)[:3]]
    moon = [1e3 * x for x in heyoka.model.elp2000_cartesian_fk5(days / 36_525, 1e-3)]
    equations, events = [], []
    for craft, name, lit in ((job.DEBRIS, "d", 3), (job.SHEPHERD, "s", 4)):
        variables = heyoka.make_vars(*(f"{name}{index}" for index in range(6)))
        r, v = variables[:3], variables[3:]
        light = heyoka.par[lit] * (
            c.SOLAR_PRESSURE_AT_AU_PA * c.AU_M**2 * job.REFLECTIVITY * craft.area_m2 / craft.mass_kg
        )
        terms = [
            _gravity(r),
            _drag(craft, r, v),
            _pull(r, sun, c.SUN_MU_M3_S2, light),
            _pull(r, moon, c.MOON_MU_M3_S2, 0.0),
        ]
        if craft is job.SHEPHERD:
            terms.append([heyoka.par[axis] for axis in range(3)])
        equations += zip(
            variables, v + [heyoka.sum(list(parts)) for parts in zip(*terms, strict=True)], strict=True
        )
        margin = _dot(r, sun) * _dot(sun, sun) ** -0.5 + heyoka.sqrt(_dot(r, r) - c.EARTH_RADIUS_M**2)
        events.append(
            heyoka.t_event(margin / c.EARTH_RADIUS_M, callback=functools.partial(_switch_light, lit))
        )
    return heyoka.taylor_adaptive(equations, [1.0] * 12, tol=tolerance, t_events=events)


def _switch_light(parameter: int, integrator: Any, direction: int) -> bool:
    integrator.pars[parameter] = float(direction > 0)
    return True


def _dot(a: list[Any], b: list[Any]) -> Any:
    return heyoka.sum([x * y for x, y in zip(a, b, strict=True)])


def _gravity(r: list[Any]) -> list[Any]:
    squared = _dot(r, r)
    central, polar = -c.EARTH_MU_M3_S2 * squared**-1.5, 5 * r[2] * r[2] / squared
    oblate = 1.5 * c.EARTH_J2 * c.EARTH_MU_M3_S2 * c.EARTH_RADIUS_M**2 * squared**-2.5
    return [x * (central + oblate * (polar - weight)) for x, weight in zip(r, (1, 1, 3), strict=True)]


def _pull(r: list[Any], body: list[Any], mu: float, repulsion: Any) -> list[Any]:
    offset = [b - x for b, x in zip(body, r, strict=True)]
    direct, indirect = (mu - repulsion) * _dot(offset, offset) ** -1.5, mu * _dot(body, body) ** -1.5
    return [direct * d - indirect * b for d, b in zip(offset, body, strict=True)]


def _drag(craft: job.Craft, r: list[Any], v: list[Any]) -> list[Any]:
    air = [v[0] + c.EARTH_RATE_RAD_S * r[1], v[1] - c.EARTH_RATE_RAD_S * r[0], v[2]]
    depth = (c.EARTH_RADIUS_M + job.BASE_ALTITUDE_M - heyoka.sqrt(_dot(r, r))) / job.SCALE_HEIGHT_M
    constant = -0.5 * job.DRAG_COEFFICIENT * craft.area_m2 / craft.mass_kg * job.DENSITY_KG_M3
    factor = constant * heyoka.exp(depth) * heyoka.sqrt(_dot(air, air))
    return [factor * w for w in air]
