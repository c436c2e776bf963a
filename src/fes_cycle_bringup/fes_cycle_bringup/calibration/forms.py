"""The questions that must be answered before any node can start."""

import re
from collections.abc import Callable
from typing import NamedTuple

from fes_cycle_bringup.calibration.dialogue import END, Choices, Dialogue, EndedError, Field, Prompt
from fes_cycle_core.devices import ENCODER_MODELS, STIMULATOR_MODELS
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_description.config.keys import keys, limits
from fes_cycle_description.config.resolve import merge, resolve
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Setting, Settings
from fes_cycle_description.model.muscles import group_of, side_of, spoken

ORIGIN = "the answers"
_BACK = "Back"
_RANGES = {key: limits(field) for key, field, _ in keys(Config())}
_LENGTHS = Prompt(
    "Measure the rider and the cycle",
    "Measure with the rider seated and the boots on. The hip is the bony point on the side of "
    "the thigh.",
    fields=(
        Field("rider.thigh_length_m", "A: hip to knee", "cm"),
        Field("rider.shank_length_m", "B: knee to pedal axle", "cm"),
        Field("cycle.crank_length_m", "C: crank axle to pedal axle", "cm"),
        Field("cycle.seat_x_m", "D: hip to crank axle, level", "cm"),
        Field("cycle.seat_y_m", "E: crank axle below the hip; minus if above", "cm"),
    ),
    diagram=True,
)
_SERIAL_ENCODERS = tuple(kind for kind, model in ENCODER_MODELS.items() if model.protocol)
_DEVICES = Prompt(
    "Name the devices",
    "The ports are listed in /dev/serial/by-id.",
    fields=(
        Field("stimulator.kind", "Stimulator", options=tuple(STIMULATOR_MODELS)),
        Field("stimulator.port", "Stimulator's port"),
        Field("encoder.kind", "Encoder", options=_SERIAL_ENCODERS),
        Field("encoder.port", "Encoder's port"),
        Field("encoder.counts_per_revolution", "One turn of the encoder", "counts"),
    ),
)


class _Form(NamedTuple):
    """One screen of questions, and the check that its answers must pass."""

    prompt: Prompt
    check: Callable[[Settings], object]


def ask_all(
    dialogue: Dialogue, given: Settings, check_devices: Callable[[Settings], object] | None
) -> Settings:
    """The devices are asked for only if those that were given do not pass the check."""
    forms = [_Form(_LENGTHS, resolve), _Form(_doses(list(resolve(given).stimulated)), resolve)]
    if check_devices:
        forms.append(_Form(_DEVICES, check_devices))
    # Only what the user gave is filled in: no default is safe for a person.
    texts = {field.key: _shown(field, given) for form in forms for field in form.prompt.fields}
    # But a channel has a default on hardware too.
    for name, muscle in resolve(given).stimulated.items():
        texts[f"muscles.{name}.channel"] = str(muscle.channel)
    # The settings before each form so far. Going back drops the last, but no text is lost.
    answered = [given]
    while len(answered) <= len(forms):
        form, settings = forms[len(answered) - 1], answered[-1]
        if form.prompt is _DEVICES:
            if not (problem := _problem(form, settings)):
                break
            known = "stimulator.port" in settings
            form = form._replace(prompt=_DEVICES._replace(problem=problem if known else ""))
        if (more := _ask(dialogue, form, settings, texts, may_go_back=len(answered) > 1)) is None:
            answered.pop()
        else:
            answered.append(more)
    return answered[-1]


def _problem(form: _Form, settings: Settings) -> str:
    try:
        form.check(settings)
    except (InputError, RefusedError) as error:
        return str(error)
    return ""


def _doses(muscles: list[str]) -> Prompt:
    fields = [
        Field(
            f"muscles.{name}.{key}",
            f"{spoken(name).capitalize()}: {label}",
            unit,
            like=f"muscles.right_{group_of(name)}.{key}" if side_of(name) == "left" else "",
        )
        for name in muscles
        for key, label, unit in (
            ("channel", "channel", "number"),
            ("current_ma", "current", "mA"),
            ("max_pulse_width_us", "widest pulse to try", "µs"),
        )
    ]
    text = (
        "Choose these for this rider. No pulse of the calibration is wider than you allow here. "
        "A rider who cannot feel it cannot warn you. The left leg is offered the right's values."
    )
    return Prompt("Channels and current", text, fields=tuple(fields))


def _ask(
    dialogue: Dialogue, form: _Form, settings: Settings, texts: dict[str, str], may_go_back: bool
) -> Settings | None:
    """Keeps what is typed in `texts`. None if the operator goes back."""
    prompt = form.prompt._replace(
        choices=Choices(keep="Continue", back=_BACK if may_go_back else "", end=END)
    )
    while True:
        fields = tuple(field._replace(value=texts[field.key]) for field in prompt.fields)
        answer = dialogue.ask(prompt._replace(fields=fields))
        texts.update(answer.values)
        if answer.choice == END:
            raise EndedError
        if answer.choice == _BACK:
            return None
        try:
            answered = merge([settings, {it.key: _setting(it, texts[it.key]) for it in fields}])
            form.check(answered)
        except (InputError, RefusedError) as error:
            prompt = prompt._replace(problem=_in_plain_words(str(error), fields))
        else:
            return answered


def _in_plain_words(problem: str, fields: tuple[Field, ...]) -> str:
    problem = re.sub(rf"(?m)^.*{ORIGIN}: ", "", problem)
    for field in (*_LENGTHS.fields, *fields):
        problem = problem.replace(field.key, f"“{field.label}”")
    return problem


def _shown(field: Field, settings: Settings) -> str:
    if field.key not in settings or (value := settings[field.key].value) is None:
        return ""
    return f"{float(value) * 100:g}" if field.unit == "cm" else str(value)


def _setting(field: Field, text: str) -> Setting:
    if not text:
        raise InputError(f"Fill in “{field.label}”.")
    if not field.unit:
        return Setting(text, ORIGIN)
    scale = 100 if field.unit == "cm" else 1
    low, high = (scale * bound for bound in _RANGES[field.key] or ())
    return Setting(f"{typed_number(field, text, low, high) / scale:g}", ORIGIN)


def typed_number(field: Field, text: str, low: float, high: float) -> float:
    try:
        number = float(text.replace(",", ".").replace("−", "-").removesuffix(field.unit))
    except ValueError:
        raise InputError(f"“{field.label}” must be a number.") from None
    if not low <= number <= high:
        unit = "" if field.unit == "number" else f" {field.unit}"
        raise InputError(f"“{field.label}” must be from {low:g} to {high:g}{unit}.")
    return number
