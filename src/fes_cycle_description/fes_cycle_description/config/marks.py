"""Files whose lengths, doses and learned models are nobody's, and so must never reach a person."""

from typing import get_args

from fes_cycle_core.devices import MOTOR_MODELS
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.rider_schema import LENGTH_KEYS
from fes_cycle_description.config.schema import Mark
from fes_cycle_description.config.yaml_reader import MarkedFile, Settings

MARK_KEY = "not_for_hardware"
LEARNED_KEY = "controller.learned"
REHEARSAL_HEADER = "# A REHEARSAL on a simulated rider. Never ride a person on these values.\n"
_IN_WORDS = {
    "example": "is an example",
    "idealisation": "is an idealisation, whose gains ask for the widest pulses at once",
    "simulation": "was saved by a simulation or a replay",
    "rehearsal": "is from a rehearsal on a simulated rider",
    "untraceable": "holds an early release's model, which may be from a simulation. "
    "`fes-cycle export --learned` writes it anew from its ride",
}
# A model has a version of its own, in a file of any format. These never said where they were from.
_UNTRACEABLE = ('{"version":1,', '{"version":2,')
_OF_A_MOTOR = {
    f"motor.{key}"
    for model in MOTOR_MODELS.values()
    for key in model.required_keys
    if key != "port"
}
_LONGEST_SHOWN = 40


def with_marks(settings: Settings, file_name: str) -> Settings:
    """Moves one file's mark onto its settings, so that each keeps it when files are merged."""
    unmarked = {key: setting for key, setting in settings.items() if key != MARK_KEY}
    if not (given := settings.get(MARK_KEY)) or given.value is None:
        return unmarked
    if given.value not in get_args(Mark):
        marks = ", ".join(get_args(Mark))
        raise InputError(f"{given.origin}: {MARK_KEY} must be left out, or be one of {marks}.")
    marked_file = MarkedFile(file_name, given.value)
    return {key: setting._replace(marked_file=marked_file) for key, setting in unmarked.items()}


def unfit_for_hardware(settings: Settings) -> dict[str, MarkedFile]:
    """The keys that a person must not ride on, each with the file that it came from."""
    unfit = {
        key: file
        for key, (value, _, file) in settings.items()
        if file and value not in (None, "") and _acts_on_the_rider(key, file.mark)
    }
    if (learned := settings.get(LEARNED_KEY)) and str(learned.value).startswith(_UNTRACEABLE):
        unfit.setdefault(LEARNED_KEY, MarkedFile(learned.origin, "untraceable"))
    return unfit


def unfit_in_words(settings: Settings) -> list[str]:
    """A paragraph for each file."""
    unfit, paragraphs = unfit_for_hardware(settings), []
    for file in dict.fromkeys(unfit.values()):
        lines = [f"{file.name} {_IN_WORDS[file.mark]}. A hardware ride cannot take these from it:"]
        lines += [f"  {key}: {_shown(settings[key].value)}" for key in unfit if unfit[key] == file]
        paragraphs.append("\n".join(lines))
    return paragraphs


def refuse_marked(settings: Settings) -> None:
    if paragraphs := unfit_in_words(settings):
        remedy = "Leave that file out, or give the rider's own values after it."
        raise InputError("\n".join([*paragraphs, remedy]))


def _shown(value: object) -> str:
    return text if len(text := str(value)) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…"


def _acts_on_the_rider(key: str, mark: str) -> bool:
    if mark == "idealisation" and key.startswith("controller."):
        return True
    if key == LEARNED_KEY or key in _OF_A_MOTOR:
        return True
    return key in LENGTH_KEYS or (key.startswith("muscles.") and not key.endswith(".channel"))
