"""The shepherd's hardware: ion thrusters, sensors and control thrusters."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from scenarios.fields import Flag, Integer, NonNegative, Number, Pair, Positive, Refusal, Section, Triple, key


class IonBeam(Section):
    thrust_n: NonNegative = key(0.031, "Thrust of the beam; 0 turns both ion thrusters off")
    half_angle_deg: Positive = key(7.0, "Half-angle that holds 95 % of the flux", lt=80)
    model: Literal["cone", "finite_mach"] = key("cone", "Shape of the beam")
    mach: Positive | None = key(None, 'Mach number at the exit, which "finite_mach" needs', ge=1)
    exit_radius_m: Positive = key(0.0808, 'Radius of the beam at the exit, for "finite_mach"')
    force_model: Literal["surface", "coefficient"] = key(
        "surface", "The integral over the lit surface, or coefficient x area x dynamic pressure"
    )
    coefficient: Positive = key(2.0, 'Force coefficient, for "coefficient"')
    area_m2: Positive | None = key(None, 'Reference area of the target, which "coefficient" needs')
    isp_s: Positive = key(3400.0, "Specific impulse")
    pointing_bias_deg: Pair = key((0.0, 0.0), "Tilt of the axis towards the zenith and the orbit normal")
    jitter_deg: NonNegative = key(0.0, "Random tilt each way, 1 sigma, drawn every period", le=10)
    off_in_shadow: Flag = key(True, "Both ion thrusters are off from penumbra entry to penumbra exit")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.model == "finite_mach" and self.mach is None:
            raise Refusal("mach", None, 'is missing; beam.model = "finite_mach" needs it')
        if self.force_model == "coefficient" and self.area_m2 is None:
            raise Refusal("area_m2", None, 'is missing; beam.force_model = "coefficient" needs it')
        if max(map(abs, self.pointing_bias_deg)) > 60:
            raise Refusal("pointing_bias_deg", self.pointing_bias_deg, "each must be from -60 to 60")
        return self


class Compensation(Section):
    """The second ion thruster, which cancels the beam's recoil and keeps the pair together."""

    thrust_n: NonNegative | None = key(
        None, "Thrust of a fixed main engine; by default it is computed from the nominal masses"
    )
    error_n: NonNegative = key(1e-4, "Random thrust error, 1 sigma, drawn every period")
    trim_limit: NonNegative = key(0.3, "Largest fraction by which a controller may throttle it", le=1)
    isp_s: Positive = key(3400.0, "Specific impulse")


class Sensor(Section):
    """The lidar, which measures the debris's centre of mass in the orbital frame."""

    noise: Literal["gaussian", "uniform"] = key("gaussian", "Distribution of the error on each axis")
    sigma_m: NonNegative = key(0.5 / 3, "Standard deviation of Gaussian noise")
    bound_m: NonNegative = key(0.5, "Largest error of uniform noise")
    bias_m: Triple = key((0.0, 0.0, 0.0), "Constant error on x, y, z; one number stands for all three")
    delay_s: NonNegative = key(0.0, "Age of a measurement when the controller gets it", le=3600)
    velocity_sigma_m_s: NonNegative | None = key(
        None, "Gaussian noise of the measured relative velocity; unset, velocity is not measured"
    )

    @field_validator("bias_m", mode="before")
    @classmethod
    def _same_on_all_axes(cls, bias: Any) -> Any:
        return [bias] * 3 if isinstance(bias, int | float) else bias


class Camera(Section):
    """With this table, controllers get the beam force that the target's silhouette implies."""

    pixels: Integer = key(128, "Pixels along each side of the image", ge=4, le=4096)
    field_of_view_deg: Positive = key(40.0, "Full angle across the image", lt=160)


class Thrusters(Section):
    """Hydrazine thrusters, which fire one pulse on each axis at the start of a control period."""

    force_n: Positive = key(2.0, "Force on each axis")
    min_impulse_n_s: NonNegative = key(0.01, "Smallest pulse")
    short_pulses: Literal["carry", "drop"] = key(
        "carry", "A smaller one is carried to the next period, or lost"
    )
    isp_s: Positive = key(230.0, "Specific impulse")
    error: NonNegative = key(0.0, "Random error of each pulse's force, 1 sigma, as a fraction", le=0.3)
    bias: Number = key(0.0, "Constant error of the force, as a fraction", gt=-1, le=1)
