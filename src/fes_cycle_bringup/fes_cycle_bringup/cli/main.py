"""The fes-cycle command."""

import atexit
import contextlib
import io
import json
import math
import os
import pkgutil
import sys
from pathlib import Path
from typing import Any, TextIO

from fes_cycle_bringup.cli.arguments import parsed
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.terminal.text import printable
from fes_cycle_core.errors import InputError, RefusedError

_DONE, _FAILED, _BAD_INPUT, _INTERRUPTED = 0, 1, 2, 130


def main() -> int:
    """The whole program. If it has joined DDS, it exits without leaving it.

    Fast DDS can deadlock a process that hears another leave, which then cannot leave itself
    (eProsima/Fast-DDS#6502). So leaving could hang this command, or a node of a running ride.
    """
    # Python gives no stream for an output that was closed before it began.
    sys.stdout = sys.stdout or Path(os.devnull).open("w")  # noqa: SIM115
    status = carry_out(sys.argv[1:])
    # A progress line may still be waiting for a reader that has left.
    _print("", sys.stderr, end="")
    if "rclpy" in sys.modules and sys.modules["rclpy"].ok():
        # os._exit would leave temporary files behind.
        atexit._run_exitfuncs()  # noqa: SLF001
        os._exit(status)
    return status


def carry_out(words: list[str]) -> int:
    as_json, help_text = "--json" in words, io.StringIO()
    try:
        # Some Pythons' argparse hides a write that failed, so the help is written here.
        with contextlib.redirect_stdout(help_text):
            arguments = parsed(words)
        # Imported only now, so that `stop` does not wait for a plotting library.
        handler = pkgutil.resolve_name(f"fes_cycle_bringup.cli.commands.{arguments.handler}")
        outcome: Outcome = handler(arguments)
    except SystemExit:
        if not _write(help_text.getvalue(), end=""):
            return _FAILED
        raise
    except InputError as error:
        return _fail(str(error), _BAD_INPUT, as_json)
    except RefusedError as error:
        return _fail(str(error), _FAILED, as_json)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}.", _BAD_INPUT, as_json)
    except KeyboardInterrupt:
        return _fail("Interrupted.", _INTERRUPTED, as_json)
    written = _write(json.dumps(_finite(outcome.data)) if as_json else printable(outcome.text))
    return _DONE if outcome.succeeded and written else _FAILED


def _fail(message: str, status: int, as_json: bool) -> int:
    _print(f"fes-cycle: {printable(message)}", sys.stderr)
    if as_json:
        _write(json.dumps({"error": message}))
    return status


def _write(result: str, end: str = "\n") -> bool:
    """Whether it could. The output may lead to a full disk, or to a program that has exited."""
    if error := _print(result, sys.stdout, end):
        _print(f"fes-cycle: The result could not be written: {error.strerror}.", sys.stderr)
    return not error


def _print(text: str, stream: TextIO, end: str = "\n") -> OSError | None:
    try:
        print(text, end=end, file=stream, flush=True)
    except OSError as error:
        # Otherwise Python would try again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return error
    return None


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
