"""The `sim` section: the simulated rider, which no control law may read."""

from typing import Literal

from pydantic import Field, field_validator, model_validator

from fes_cycle_description.config.events import parse_events
from fes_cycle_description.config.keys import Section, key_like, number_key, text_key

#: Tone and a drive's noise grow with the cadence, and are stated for this one.
STATED_AT_RPM = 35.0


class SimulatedMuscle(Section):
    """How one simulated muscle answers a pulse. The defaults are a quadriceps'."""

    peak_torque_nm: float = number_key(
        60.0,
        0,
        300,
        "Evoked isometric torque when fresh, at 40 Hz: at the knee, or a gluteal's at the hip.",
    )
    best_angle_shift_deg: float = number_key(
        0.0, -60, 60, "Moves its strongest joint angle into flexion."
    )
    hip_action_scale: float = number_key(
        1.0, 0, 5, "Scales a quadriceps' or hamstring's torque at the hip. 0 makes it one-joint."
    )
    threshold_us: float = number_key(60.0, 0, 400, "Width at which recruitment begins, at 100 mA.")
    saturation_us: float = number_key(400.0, 50, 1000, "Width that recruits it all, at 100 mA.")
    delay_s: float = number_key(0.06, 0, 0.3, "From a pulse to the first rise in torque.")
    delay_growth: float = number_key(0.0, 0, 2, "Relative growth of the delay at complete fatigue.")
    activation_time_s: float = number_key(0.065, 0.005, 0.5, "Time constant of activation.")
    fatigue_floor: float = number_key(0.3, 0, 1, "The share of strength that fatigue never takes.")
    fatigue_time_s: float = number_key(
        25.0, 1, 1e6, "Time constant of fast fatigue at full activation and 40 Hz."
    )
    recovery_time_s: float = number_key(
        300.0, 1, 1e6, "Time constant of recovery from fast fatigue."
    )
    slow_fatigue_time_s: float = number_key(
        600.0, 1, 1e6, "Time constant of slow fatigue at full activation. Recovery takes hours."
    )
    second_wind: float = number_key(
        0.9, 0, 1, "The share of a pulse's fast fatigue that a warmed-up muscle is spared."
    )
    electrode_overlap: float = number_key(
        0.5, 0, 1, "With several electrodes: the share of one's fibres that all of them reach."
    )
    ideal_gain_nm_us: float = number_key(
        0.1, 0, 10, "Ω, in N·m per µs. The ideal muscle's only key."
    )

    @model_validator(mode="after")
    def _recruits(self) -> "SimulatedMuscle":
        if self.saturation_us <= self.threshold_us:
            raise ValueError("saturation_us must be above threshold_us.")
        return self


class _SimulatedGluteals(SimulatedMuscle):
    """The same, with the gluteals' strength."""

    peak_torque_nm: float = key_like(SimulatedMuscle, "peak_torque_nm", 30.0)


class _SimulatedHamstrings(SimulatedMuscle):
    """The same, with the hamstrings' strength."""

    peak_torque_nm: float = key_like(SimulatedMuscle, "peak_torque_nm", 32.0)


class SimulatedMuscles(Section):
    """The `sim.muscles` section."""

    right_quadriceps: SimulatedMuscle = SimulatedMuscle()
    left_quadriceps: SimulatedMuscle = SimulatedMuscle()
    right_gluteals: _SimulatedGluteals = _SimulatedGluteals()
    left_gluteals: _SimulatedGluteals = _SimulatedGluteals()
    right_hamstrings: _SimulatedHamstrings = _SimulatedHamstrings()
    left_hamstrings: _SimulatedHamstrings = _SimulatedHamstrings()


class SimulatedLeg(Section):
    """What one simulated leg does by itself. Each torque is at the crank."""

    mass_scale: float = number_key(1.0, 0.5, 1.5, "Scales the leg's mass.")
    tone_nm: float = number_key(
        0.0, 0, 10, f"Its tone at first: the mean torque that it takes at {STATED_AT_RPM:g} rpm."
    )
    spasms_per_hour: float = number_key(0.0, 0, 600, "How often it has a brief spasm or clonus.")
    spasm_nm: float = number_key(
        8.0, 0, 60, "The usual torque of such a spasm, at the angle of most leverage."
    )
    effort_nm: float = number_key(
        0.0, 0, 30, "The most that its own push gives, as a mean over a turn."
    )
    resistance_nm: float = number_key(
        0.0, 0, 30, "Mean braking torque during an effort, from pushing as its pedal returns."
    )


class SimulatedLegs(Section):
    """The `sim.legs` section."""

    right: SimulatedLeg = SimulatedLeg()
    left: SimulatedLeg = SimulatedLeg()


class SimulatedEffort(Section):
    """The `sim.effort` section: when and how a rider pedals by their own effort."""

    begins_s: float = number_key(
        0.0, 0, 86400, "When the first effort begins, in time ridden, with any warm-up."
    )
    spell_s: float = number_key(30.0, 1, 86400, "The usual length of a spell of effort.")
    rest_s: float = number_key(15.0, 0, 86400, "The usual rest between two spells.")
    cadence_share: float = number_key(
        1.0, 0.2, 3, "The cadence that the rider aims at, as a share of the ride's target."
    )
    unsteadiness: float = number_key(
        0.4, 0, 1, "How much each leg's effort varies: its standard deviation, as a share."
    )


class SimulatedDrive(Section):
    """The `sim.drive` section: how a simulated motor falls short of an ideal one."""

    delay_s: float = number_key(0.01, 0, 0.05, "From a command to its torque.")
    noise_nm: float = number_key(0.1, 0, 2, "RMS noise in its measured torque, at the crank.")
    running_noise_nm: float = number_key(
        0.0, 0, 5, f"Further noise at {STATED_AT_RPM:g} rpm. It grows as the cadence squared."
    )
    friction_nm: float = number_key(0.4, 0, 5, "Its own friction, at the crank.")
    loss_fraction: float = number_key(0.03, 0, 0.5, "The share of its torque that its gears lose.")
    inertia_kg_m2: float = number_key(0.04, 0, 5, "Its rotor, referred to the crank.")
    odrive_firmware: float = number_key(0.6, 0.5, 0.6, "An emulated ODrive's: 0.5 or 0.6.")


class SimConfig(Section):
    """The `sim` section."""

    seed: int = number_key(0, 0, 2**31, "Seeds all that is random.")
    muscle_model: Literal["realistic", "ideal"] = Field(
        default="realistic", description="The ideal muscle is the paper's: torque = Ω u."
    )
    start_angle_deg: float | None = number_key(
        None, -360, 360, "Where the crank starts. Unless given, the best place for the right leg."
    )
    disturbance_nm: float = number_key(0.2, 0, 20, "Bound on the random torque at the crank.")
    sample_rate_hz: float = number_key(128.0, 30, 1000, "How often the simulated encoder is read.")
    events: str = text_key(
        "", "What goes wrong, such as `spasm 15 Nm for 2 s at 30 s; hand 30 rpm for 5 s at 60 s`."
    )
    strength_wander: float = number_key(
        0.0, 0, 0.5, "How much each muscle's strength wanders: its standard deviation, as a share."
    )
    delay_wander: float = number_key(0.0, 0, 0.5, "The same for each muscle's delay.")
    tone_half_life_s: float = number_key(
        180.0, 1, 1e6, "The time ridden in which the legs' tone halves."
    )
    clonus_hz: float = number_key(6.0, 2, 10, "How fast a leg shakes in clonus.")
    muscles: SimulatedMuscles = SimulatedMuscles()
    legs: SimulatedLegs = SimulatedLegs()
    effort: SimulatedEffort = SimulatedEffort()
    drive: SimulatedDrive = SimulatedDrive()

    @field_validator("events")
    @classmethod
    def _is_understood(cls, events: str) -> str:
        parse_events(events)
        return events
