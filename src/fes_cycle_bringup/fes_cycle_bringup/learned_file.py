"""The file that lets a rider's next ride begin from what the learning law learned."""

from fes_cycle_analysis.recording import Recording
from fes_cycle_analysis.replay.learned_model import learned_in
from fes_cycle_description.config.marks import LEARNED_KEY, MARK_KEY
from fes_cycle_description.config.resolve import dump_values

LEARNED_BEGINS = "# What the learning law learned. Give it after the same rider's own file.\n"


def learned_file_text(recording: Recording) -> str:
    values = {"controller.law": "learning", LEARNED_KEY: learned_in(recording)}
    # A replay's crank does not answer its pulses. A recorder started by hand assumes hardware.
    if recording.kind != "hardware" or (recording.config and recording.config.not_for_hardware):
        values = {MARK_KEY: "simulation", **values}
    return LEARNED_BEGINS + dump_values(values)
