"""The sections that describe the rider, the cycle and each muscle's dose."""

from pydantic import field_validator, model_validator

from fes_cycle_description.config.keys import Section, key_like, number_key, text_key

# The shortest pulse that every supported stimulator gives as asked.
SHORTEST_PULSE_US = 20
LOWEST_FREQUENCY_HZ, HIGHEST_FREQUENCY_HZ = 20, 60
LENGTH_KEYS = (
    "rider.thigh_length_m",
    "rider.shank_length_m",
    "cycle.crank_length_m",
    "cycle.seat_x_m",
    "cycle.seat_y_m",
)


class RiderConfig(Section):
    """The `rider` section: the body."""

    mass_kg: float = number_key(78.0, 15, 250, "Body mass.")
    thigh_length_m: float = number_key(0.456, 0.2, 0.7, "Hip (greater trochanter) to knee.")
    shank_length_m: float = number_key(0.55, 0.2, 0.8, "Knee to pedal axis, with the boot on.")
    boot_mass_kg: float = number_key(1.0, 0, 5, "One boot and its pedal.")
    trunk_recline_deg: float = number_key(30.0, 0, 80, "The backrest's angle from upright.")
    joint_damping_nm_s_rad: float = number_key(0.5, 0, 10, "Passive damping of each knee and hip.")
    joint_stiffness_scale: float = number_key(
        1.0, 0, 5, "Scales the passive elastic joint moments."
    )
    id: str = text_key("", "A study code, shown before a start and in the report.", longest=40)
    note: str = text_key("", "Free text, shown in the report.")

    @field_validator("id")
    @classmethod
    def _is_one_line(cls, code: str) -> str:
        if not code.isprintable():
            raise ValueError("it must be one line of plain text")
        return code


class CycleConfig(Section):
    """The `cycle` section: the seat, the crank and the load."""

    crank_length_m: float = number_key(0.17, 0.05, 0.25, "Crank axis to pedal axis.")
    seat_x_m: float = number_key(
        0.7632, 0.05, 1.3, "How far the crank axis is ahead of the hip (l_x)."
    )
    seat_y_m: float = number_key(
        0.1346, -0.6, 1.2, "How far the crank axis is below the hip (l_y)."
    )
    inertia_kg_m2: float = number_key(1.0, 0.05, 200, "Flywheel and drive, referred to the crank.")
    load_nm: float = number_key(
        1.0, 0, 50, "Friction and brake torque that is the same at any cadence."
    )
    damping_nm_s_rad: float = number_key(
        0.3, 0, 10, "Load that grows with cadence (the paper's c)."
    )


class MuscleConfig(Section):
    """One muscle's channel, dose and calibration."""

    channel: int = number_key(1, 1, 8, "The stimulator's channel, counted from 1.")
    current_ma: float = number_key(100.0, 1, 100, "Pulse current.")
    max_pulse_width_us: float = number_key(
        400.0, SHORTEST_PULSE_US, 500, "The ceiling: no pulse is ever wider."
    )
    threshold_us: float | None = number_key(
        None, 0, 500, "From a calibration: the width that first moves the crank."
    )
    delay_s: float | None = number_key(
        None, 0, 0.3, "From a calibration: the time from a pulse to the first rise in torque."
    )
    calibrated_at_ma: float | None = number_key(
        None, 1, 100, "From a calibration: its current. A ride at another is refused."
    )
    calibrated_at_hz: float | None = number_key(
        None,
        LOWEST_FREQUENCY_HZ,
        HIGHEST_FREQUENCY_HZ,
        "From a calibration: its frequency. A ride at another is refused.",
    )


class _LeftQuadricepsConfig(MuscleConfig):
    """The same, on channel 2 unless given."""

    channel: int = key_like(MuscleConfig, "channel", 2)


class _FurtherMuscleConfig(Section):
    """A gluteal or a hamstring.

    Unused until it has a channel. Its dose has no default, so a saved file suggests none.
    """

    channel: int | None = key_like(MuscleConfig, "channel", None)
    current_ma: float | None = key_like(MuscleConfig, "current_ma", None)
    max_pulse_width_us: float | None = key_like(MuscleConfig, "max_pulse_width_us", None)
    threshold_us: float | None = key_like(MuscleConfig, "threshold_us", None)
    delay_s: float | None = key_like(MuscleConfig, "delay_s", None)
    calibrated_at_ma: float | None = key_like(MuscleConfig, "calibrated_at_ma", None)
    calibrated_at_hz: float | None = key_like(MuscleConfig, "calibrated_at_hz", None)

    @model_validator(mode="after")
    def _has_a_channel(self) -> "_FurtherMuscleConfig":
        if self.channel is None and (given := self.model_dump(exclude_none=True)):
            raise ValueError(f"it has a {next(iter(given))} but no channel. Give it one.")
        return self


class MusclesConfig(Section):
    """The `muscles` section: every muscle that can be stimulated."""

    right_quadriceps: MuscleConfig = MuscleConfig()
    left_quadriceps: _LeftQuadricepsConfig = _LeftQuadricepsConfig()
    right_gluteals: _FurtherMuscleConfig = _FurtherMuscleConfig()
    left_gluteals: _FurtherMuscleConfig = _FurtherMuscleConfig()
    right_hamstrings: _FurtherMuscleConfig = _FurtherMuscleConfig()
    left_hamstrings: _FurtherMuscleConfig = _FurtherMuscleConfig()
