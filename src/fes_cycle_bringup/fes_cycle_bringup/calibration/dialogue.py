"""Asks the operator one thing at a time, in the terminal and on the page. Either may answer."""

import contextlib
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any, NamedTuple

from fes_cycle_bringup.dashboard.server import Server, answered
from fes_cycle_bringup.terminal.text import printable
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.signals import Reply

_DIAGRAM = r"""
                  knee
            A   .--o--.   B
           .--''       ''--.
     hip  o - - - - - - - - -o pedal axle    -+-
          |                 / C               | E
          |     crank axle o - - - - - - -   -+-
          |------- D ------|
"""
_BACK = "<"
END = "End the calibration"


class EndedError(RefusedError):
    """The operator chose to end the calibration early."""

    def __init__(self) -> None:
        super().__init__("Ended by the operator.")


class Field(NamedTuple):
    """One box of a form."""

    key: str
    label: str
    unit: str = ""
    options: tuple[str, ...] = ()
    value: str = ""
    like: str = ""  # the key of an earlier field, whose value an empty one is offered


class Choices(NamedTuple):
    """The six buttons of every screen. Each keeps its number; an empty one is absent.

    Only the first two ever give pulses. The page sets them apart, where no other button ever is.
    """

    go: str = ""
    again: str = ""
    other: str = ""
    keep: str = ""
    back: str = ""
    end: str = ""


class Prompt(NamedTuple):
    """One screen of a calibration: what it says, and what it asks."""

    title: str
    text: str = ""
    choices: Choices = Choices()
    fields: tuple[Field, ...] = ()
    problem: str = ""
    diagram: bool = False

    @property
    def advised(self) -> str:
        """The choice that leads on."""
        return self.choices.go or self.choices.keep

    @property
    def guarded(self) -> tuple[str, ...]:
        """The choices that give pulses or accept something, and so must take no stray tap."""
        return self.choices.go, self.choices.again, self.choices.keep


class Answer(NamedTuple):
    """The button that the operator chose, and what they filled in."""

    choice: str
    values: dict[str, str]


class Dialogue:
    """Shows each prompt in the terminal and on the page, and takes the first answer."""

    def __init__(self, port: int | None, kind: str) -> None:
        """With `port` None, it serves no page."""
        self.halted = threading.Event()
        # Called while waiting. It gives what the page shows of the rider.
        self.keep_alive: Callable[[], dict[str, Any]] = _idle
        self._kind, self._number, self._prompt = kind, 0, Prompt("Getting ready")
        self._answers: queue.SimpleQueue[tuple[int, Answer]] = queue.SimpleQueue()
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._typed: dict[str, str] = {}
        self._answered_on_page = False
        self._server = None
        # Whether the motor turns the legs, which it may do between bursts too.
        self.motor_is_on: Callable[[], bool] = lambda: False
        if port is not None:
            self._server = Server(port, {"stop": self._halt, "answer": self._take_answer})
            self.refresh("waiting")
            self._server.announce()
        threading.Thread(target=self._read_lines, daemon=True).start()

    def show(self, prompt: Prompt) -> None:
        self._number, self._prompt, self._typed = self._number + 1, prompt, {}
        lines = [prompt.title, prompt.text, _DIAGRAM if prompt.diagram else "", prompt.problem]
        if prompt.fields and prompt.choices.back:
            lines.append(f"Type {_BACK} to go back.")
        _write("\n" + "\n".join(filter(None, lines)) + "\n")
        # Drop what a person typed before the question. A script's lines are all sent ahead.
        while sys.stdin.isatty() and not self._lines.empty():
            self._lines.get()

    def ask(self, prompt: Prompt, extras: Callable[[], dict[str, Any]] = dict) -> Answer:
        self.show(prompt)
        self._ask_next_line()
        while True:
            self.refresh("asking", extras())
            with contextlib.suppress(queue.Empty):
                number, answer = self._answers.get_nowait()
                if number == self._number:
                    self._answered_on_page = True
                    _write(f"{answer.choice} (on the page)\n")
                    return answer
            with contextlib.suppress(queue.Empty):
                if typed := self._take_line(self._lines.get_nowait()):
                    self._answered_on_page = False
                    return typed

    def refresh(self, step: str, extras: dict[str, Any] | None = None) -> None:
        rider = self.keep_alive()
        if self._server:
            fields = [field._asdict() for field in self._prompt.fields]
            more = {"number": self._number, "fields": fields, "advised": self._prompt.advised}
            prompt = self._prompt._asdict() | more | {"guarded": self._prompt.guarded}
            view = {"kind": self._kind, "step": step, "prompt": prompt, "hint": ""}
            # `extras` may know that the problem is over.
            view["problem"] = self._prompt.problem
            motor = {"motor_is_on": self.motor_is_on()}
            self._server.view = view | motor | rider | (extras or {})
            # Between steps this thread may be busy, but it cannot then be giving pulses.
            self._server.repeats = step != "stimulating" and not motor["motor_is_on"]

    def must_halt(self, asking: bool = False) -> bool:
        """STOP, Enter in the terminal, or the loss of the page that began this step."""
        deserted = self._answered_on_page and self._server and not self._server.watchers
        entered = sys.stdin.isatty() and not self._lines.empty() and not asking
        return bool(self.halted.is_set() or deserted or entered)

    def finish(self, prompt: Prompt) -> None:
        self._number, self._prompt, self.keep_alive = self._number + 1, prompt, _idle
        for _ in range(10 if self._server and self._server.watchers else 0):
            self.refresh("finished")

    def _ask_next_line(self) -> None:
        fields, choices = self._prompt.fields, self._prompt.choices
        if len(self._typed) < len(fields):
            field = fields[len(self._typed)]
            question = field.label
            if hints := field.unit or ", ".join(field.options):
                question += f" ({hints})"
            if offered := field.value or self._typed.get(field.like):
                question += f" [{offered}]"
            _write(f"{question}: ")
        else:
            numbered = (f"{n}) {choice}" for n, choice in enumerate(choices, 1) if choice)
            _write("  ".join(numbered) + "\nNumber: ")

    def _take_line(self, line: str | None) -> Answer | None:
        """A bare Enter keeps a field's value, but never chooses: a choice may stimulate."""
        fields, choices = self._prompt.fields, self._prompt.choices
        if line is None:
            if not self._server:
                raise RefusedError("The input ended before the calibration did.")
            return None
        if len(self._typed) < len(fields):
            if line == _BACK and choices.back:
                return Answer(choices.back, {it.key: it.value for it in fields} | self._typed)
            field = fields[len(self._typed)]
            self._typed[field.key] = line or field.value or self._typed.get(field.like, "")
            if len(self._typed) == len(fields):
                return Answer(self._prompt.advised, self._typed)
        elif choice := {str(n): it for n, it in enumerate(choices, 1)}.get(line):
            return Answer(choice, self._typed)
        elif not line and sys.stdin.isatty():
            self.halted.set()
        self._ask_next_line()
        return None

    def _read_lines(self) -> None:
        # Not sys.stdin, whose lock would be held when Python exits.
        with contextlib.suppress(OSError), os.fdopen(os.dup(0), errors="replace") as lines:
            for line in lines:
                self._lines.put(line.strip())
        self._lines.put(None)

    def _halt(self, _: Mapping[str, Any]) -> Future[Reply]:
        self.halted.set()
        return answered(Reply(True, "Stimulation is off."))

    def _take_answer(self, body: Mapping[str, Any]) -> Future[Reply]:
        number, prompt, values = self._number, self._prompt, body.get("values", {})
        if not isinstance(values, dict):
            raise InputError("Give values as an object.")
        # The number keeps a second click from answering the next question.
        offered = [choice for choice in prompt.choices if choice]
        if body.get("number") != number or body.get("choice") not in offered:
            return answered(Reply(False, "That question has been answered already."))
        texts = {field.key: str(values.get(field.key, "")).strip() for field in prompt.fields}
        self._answers.put((number, Answer(body["choice"], texts)))
        return answered(Reply(True, ""))


def _idle() -> dict[str, Any]:
    time.sleep(0.04)
    return {}


def _write(text: str) -> None:
    print(printable(text), end="", file=sys.stderr, flush=True)
