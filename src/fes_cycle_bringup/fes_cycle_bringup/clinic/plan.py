"""How long and how fast a rider's next ride is: minutes at one cadence, or a programme."""

from typing import NamedTuple

from fes_cycle_core.errors import InputError
from fes_cycle_core.units import span_in_words
from fes_cycle_description.config.resolve import resolve
from fes_cycle_description.config.schema import HIGHEST_CADENCE_RPM, LOWEST_CADENCE_RPM, Config
from fes_cycle_description.config.stages import parse_stages
from fes_cycle_description.config.yaml_reader import Setting, Settings

_CADENCE = "trajectory.cadence_rpm"
PLAN_KEYS = (
    *("ride.revolutions", "ride.duration_s", _CADENCE, "programme.stages", "programme.repeats"),
    *("programme.warm_up_s", "programme.cool_down_s"),
)
PROGRAMMES = {
    "Gentle, 10 min": "2 min at 25, 6 min at 30, 2 min at 25",
    "Endurance, 30 min": "3 min at 25, 24 min at 35, 3 min at 25",
    "Intervals, 15 min": (
        "3 min at 25, 2 min at 35, 1 min at 45, 2 min at 35, 1 min at 45, 2 min at 35, "
        "1 min at 45, 3 min at 25"
    ),
}
_SHORTEST_MIN, _LONGEST_MIN = 0.1, 180
_ORIGIN = "That choice"


class Plan(NamedTuple):
    """With `stages`, the other two are not used."""

    minutes: float
    rpm: float
    stages: str


def plan_of(config: Config) -> Plan:
    ride, rpm = config.ride, config.trajectory.cadence_rpm
    stages = (
        f"{it.duration_s:g} s" if it.duration_s % 60 else f"{it.duration_s / 60:g} min"
        for it in config.programme.schedule
    )
    speeds = (it.cadence_rpm for it in config.programme.schedule)
    text = ", ".join(f"{span} at {speed:g}" for span, speed in zip(stages, speeds, strict=True))
    whole_s = ride.duration_s or sum(it.duration_s for it in config.programme.schedule)
    return Plan(round(whole_s / 60 or (ride.revolutions or 0) / rpm, 2), rpm, text)


def in_minutes(own: Settings) -> Settings:
    """A number of turns becomes the time that they take."""
    config = resolve(own)
    if config.programme.stages or config.ride.duration_s:
        return own
    duration = Setting(60 * max(_SHORTEST_MIN, plan_of(config).minutes), _ORIGIN)
    return {key: it for key, it in own.items() if key != "ride.revolutions"} | {
        "ride.duration_s": duration
    }


def with_plan(own: Settings, plan: Plan) -> Settings:
    """Raises InputError in the page's own words."""
    cadences_rpm = [plan.rpm]
    if plan.stages:
        try:
            cadences_rpm = [rpm for _, rpm in parse_stages(plan.stages)]
        except ValueError as error:
            raise InputError(f"In the programme, {error}.") from None
    elif not _SHORTEST_MIN <= plan.minutes <= _LONGEST_MIN:
        raise InputError(f"A ride must last from {_SHORTEST_MIN} to {_LONGEST_MIN} minutes.")
    if not all(LOWEST_CADENCE_RPM <= rpm <= HIGHEST_CADENCE_RPM for rpm in cadences_rpm):
        ends = f"{LOWEST_CADENCE_RPM:g} to {HIGHEST_CADENCE_RPM:g}"
        raise InputError(f"A cadence must be from {ends} rpm.")
    kept = {key: it for key, it in own.items() if key not in PLAN_KEYS or key == _CADENCE}
    if plan.stages:
        return kept | {"programme.stages": Setting(plan.stages, _ORIGIN)}
    values = {"ride.duration_s": 60 * plan.minutes, _CADENCE: plan.rpm}
    return kept | {key: Setting(value, _ORIGIN) for key, value in values.items()}


def require_time_to_exercise(config: Config) -> None:
    passive_s = config.programme.passive_warm_up_s + config.programme.passive_cool_down_s
    if config.motor.kind and (config.ride.duration_s or passive_s + 1) <= passive_s:
        raise InputError(
            f"The motor's warm-up and cool-down take {span_in_words(passive_s)}. Choose a longer "
            "ride, or the muscles will not be stimulated at all."
        )
