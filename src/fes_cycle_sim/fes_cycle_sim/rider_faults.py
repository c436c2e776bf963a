"""What `fes-cycle inject` can do to the simulated rider, with or without emulated devices."""

from collections.abc import Sequence

from fes_cycle_core.signals import Reply
from fes_cycle_core.units import RPM
from fes_cycle_description.config.events import EVENT_EXAMPLES, check_events, parse_events
from fes_cycle_sim.plant import drivetrain
from fes_cycle_sim.plant.plant import Plant

MEND = "mend"
_NAMED_EVENTS = {
    "rider.spasm": "spasm 15 Nm",
    "rider.swapped_leads": "swapped right_quadriceps and left_quadriceps",
}
_FORCED_RPM = {"rider.jam": 0.0, "rider.back_pedal": -10.0, "rider.overspeed": 140.0}


def inject_into_rider(plant: Plant, fault: str, other_faults: Sequence[str] = ()) -> Reply:
    """A named fault, or events as sim.events has them. A refusal lists `other_faults` too."""
    motor_faults = [f"motor.{name}" for name in drivetrain.FAULTS] if plant.drivetrain else []
    if fault == MEND:
        plant.forced_rad_s = None
        plant.mishaps.end_all()
        if plant.drivetrain:
            plant.drivetrain.mend()
    elif plant.drivetrain and fault in motor_faults:
        plant.drivetrain.inject(fault.partition(".")[2])
    elif fault in _FORCED_RPM:
        plant.forced_rad_s = _FORCED_RPM[fault] * RPM
    elif " " in fault.strip() or fault in _NAMED_EVENTS:
        return _inject_events(plant, fault)
    else:
        names = ", ".join([MEND, *_NAMED_EVENTS, *_FORCED_RPM, *motor_faults, *other_faults])
        examples = ", ".join(f'"{example}"' for example in EVENT_EXAMPLES.values())
        return Reply(False, f"Choose one of {names}, or an event such as {examples}.")
    return Reply(True, f"Injected {fault}.")


def _inject_events(plant: Plant, text: str) -> Reply:
    try:
        events = parse_events(_NAMED_EVENTS.get(text, text))
        check_events(events, plant.muscles, plant.config.encoder.kind)
    except ValueError as error:
        return Reply(False, f"{error}.")
    if not events:
        return Reply(False, "That holds no event.")
    for event in events:
        plant.suffer(event)
    return Reply(True, f"Injected {text}.")
