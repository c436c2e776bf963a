"""The file that lets a rider's next ride begin from what the learning law learned."""

from fes_cycle_analysis.recording import SIMULATED_KINDS, Recording
from fes_cycle_analysis.replay.learned_model import learned_in
from fes_cycle_description.config.marks import MARK_KEY
from fes_cycle_description.config.resolve import dump_values

LEARNED_BEGINS = "# What the learning law learned. Give it after the same rider's own file.\n"


def learned_file_text(recording: Recording) -> str:
    values = {"controller.law": "learning", "controller.learned": learned_in(recording)}
    if recording.kind in SIMULATED_KINDS:
        values = {MARK_KEY: "simulation", **values}
    return LEARNED_BEGINS + dump_values(values)
