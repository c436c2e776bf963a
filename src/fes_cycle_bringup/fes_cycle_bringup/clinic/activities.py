"""A ride and a calibration, as a clinic's worker carries them out. Each gives its last words."""

import contextlib
import signal
from typing import Any

from fes_cycle_bringup.calibration.dialogue import Dialogue, Prompt
from fes_cycle_bringup.calibration.forms import ORIGIN, ask_all
from fes_cycle_bringup.calibration.measurements import by_key, earlier_measurements, in_words
from fes_cycle_bringup.calibration.procedure import measure
from fes_cycle_bringup.calibration.rider_file import calibrated, without_earlier_results
from fes_cycle_bringup.clinic import upkeep
from fes_cycle_bringup.clinic.rider_folder import RiderFolder, named_for_now
from fes_cycle_bringup.clinic.settings import ClinicSettings
from fes_cycle_bringup.launching.graphs import hardware_graph
from fes_cycle_bringup.launching.hardware_warnings import hardware_warnings
from fes_cycle_bringup.launching.local_host import launched
from fes_cycle_bringup.launching.preflight import prepare_hardware, prepare_sim, require_ports
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_bringup.reporting import conclude
from fes_cycle_bringup.terminal.briefing import show_dose, show_warnings
from fes_cycle_control.laws.registry import checked_config
from fes_cycle_control.ride_conditions import require_conditions_met
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.files.safe_writing import move_whole
from fes_cycle_core.units import span_in_words
from fes_cycle_description.config.marks import LEARNED_KEY, refuse_marked
from fes_cycle_description.config.resolve import read_settings, resolve
from fes_cycle_description.config.yaml_reader import Setting, Settings

_FREQUENCY = "stimulation.frequency_hz"


def ride(
    rider: RiderFolder, own: Settings, clinic: ClinicSettings, namespace: str
) -> dict[str, Any]:
    """`own` holds the dose that the operator confirmed."""
    upkeep.learn(rider)
    settings = with_learned(rider, clinic.of(own), clinic.emulate)
    if clinic.emulate:
        graph, config = prepare_sim(settings, emulate=True)
        graph = graph.rehearsed()
    else:
        show_warnings(hardware_warnings(settings))
        graph, config = prepare_hardware(settings)
    show_dose(config)
    out = named_for_now(rider.rides)
    with launched(lambda: RidePlan(graph, config, out, namespace, page=True)) as (folder, last):
        if not last.start_count:
            move_whole(folder, named_for_now(rider.not_started))
            return {"message": f"The ride was not started. {last.reason}", "failed": True}
        conclude(folder, last)
    upkeep.summarised(rider, folder)
    ridden = f"{span_in_words(round(last.elapsed_s))} and {last.revolutions:.0f} turns were ridden."
    failed = last.end_reason == "fault"
    return {"message": f"{ridden} {last.reason}", "failed": failed, "ride": folder.name}


def calibrate(
    rider: RiderFolder, own: Settings, clinic: ClinicSettings, namespace: str
) -> dict[str, Any]:
    """The rider's file changes only once every muscle has been measured."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if rider.unfinished.exists():
        own = _carried_on(own, read_settings(rider.unfinished))
    given = clinic.of(own)
    if not clinic.emulate:
        # Before anything is typed.
        require_ports(hardware_graph(config := resolve(clinic.shared)), config)
    dialogue = Dialogue(0, "emulated" if clinic.emulate else "hardware")
    settings = ask_all(dialogue, without_earlier_results(given), None)
    measured = earlier_measurements(given, settings)
    try:
        folder = named_for_now(rider.calibrations)
        failure, _ = measure(dialogue, settings, measured, clinic.emulate, folder, namespace)
    except (InputError, RefusedError) as error:
        failure = str(error)
    # The calibration holds at this frequency alone, whatever the clinic's may become.
    frequency = {_FREQUENCY: Setting(resolve(settings).stimulation.frequency_hz, ORIGIN)}
    theirs = {key: it for key, it in settings.items() if key in own or it.origin == ORIGIN}
    text = clinic.rider_file_text(calibrated(theirs | frequency, by_key(measured)))
    if failure:
        rider.save(rider.unfinished, text)
        words = f"The calibration is not complete. What was measured is kept. {failure}"
        return {"message": words, "failed": True}
    upkeep.forget_learned(rider)
    rider.save(rider.file, text)
    rider.put_away(rider.unfinished)
    dialogue.finish(Prompt("The calibration is complete", in_words(measured)))
    return {"message": f"The calibration is complete.\n{in_words(measured)}", "failed": False}


def _carried_on(own: Settings, unfinished: Settings) -> Settings:
    """Only its measurements count, since a ride's length may have been chosen since."""
    measured = ("rider.", "cycle.", "muscles.")
    others = {key: it for key, it in own.items() if not key.startswith(measured)}
    return others | {key: it for key, it in unfinished.items() if key.startswith(measured)}


def with_learned(rider: RiderFolder, settings: Settings, emulate: bool) -> Settings:
    """Without it the law begins from the calibration, which is as safe."""
    if not rider.learned.exists() or resolve(settings).controller.law != "learning":
        return settings
    with contextlib.suppress(InputError, KeyError):
        learned = {LEARNED_KEY: read_settings(rider.learned)[LEARNED_KEY]}
        if not emulate:
            refuse_marked(learned)
        begun = settings | learned
        checked_config(begun)
        require_conditions_met(begun)
        return begun
    flaws = "is damaged, was learned with other values, or may be from a simulation"
    show_warnings([f"{rider.learned} {flaws}. It is not used."])
    return settings
