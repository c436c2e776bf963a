"""Starts a calibration's nodes, leads the operator through its steps, and ends the nodes."""

from pathlib import Path

from fes_cycle_bringup.calibration.bench import Bench
from fes_cycle_bringup.calibration.dialogue import Dialogue, EndedError, Prompt
from fes_cycle_bringup.calibration.measurements import Measured
from fes_cycle_bringup.calibration.motor_bench import MotorBench
from fes_cycle_bringup.calibration.motor_steps import MotorSteps
from fes_cycle_bringup.calibration.node_link import NodeLink
from fes_cycle_bringup.calibration.pulse_commander import PulseCommander
from fes_cycle_bringup.calibration.steps import CalibrationSteps
from fes_cycle_bringup.launching.hardware_warnings import hardware_warnings
from fes_cycle_bringup.launching.preflight import prepare_hardware, prepare_sim
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_bringup.terminal.briefing import show_dose, show_warnings
from fes_cycle_core import topics
from fes_cycle_core.errors import RefusedError
from fes_cycle_description.config.yaml_reader import Settings


def measure(
    dialogue: Dialogue,
    settings: Settings,
    measured: dict[str, Measured],
    emulate: bool,
    out: Path | None,
    namespace: str,
) -> tuple[str, Path]:
    """Fills in `measured`. Gives why that is not complete, if it is not, and where the bag is."""
    dialogue.show(Prompt("Connecting to the devices"))
    dialogue.refresh("waiting")
    graph, config = prepare_sim(settings, True) if emulate else prepare_hardware(settings)
    show_dose(config)
    show_warnings([] if emulate else hardware_warnings(settings))
    plan = RidePlan(graph.calibrating(), config, out, namespace)
    link, idle = NodeLink(plan), dialogue.keep_alive
    steps: MotorSteps | CalibrationSteps | None = None
    try:
        commander = PulseCommander(plan, link)
        dialogue.keep_alive = commander.keep_alive
        bench = Bench(config, dialogue, commander, emulate)
        if commander.probe:
            motor = MotorBench(bench, dialogue, commander, commander.probe)
            steps = MotorSteps(motor, config.ceilings_us, measured)
        else:
            steps = CalibrationSteps(bench, config.ceilings_us, measured)
        try:
            steps.run()
        except (RefusedError, KeyboardInterrupt) as error:
            if isinstance(error, EndedError):
                commander.end(topics.STOP)
            return str(error) or "Interrupted.", plan.folder
        commander.end(topics.COMPLETE)
        return "", plan.folder
    finally:
        dialogue.keep_alive, dialogue.motor_is_on = idle, lambda: False
        link.close(meanwhile=lambda: dialogue.refresh("waiting"))
        if isinstance(steps, MotorSteps):
            steps.time_muscles()
