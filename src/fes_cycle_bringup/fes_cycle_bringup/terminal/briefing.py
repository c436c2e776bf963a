"""What the terminal tells the operator before a start."""

import sys

from fes_cycle_bringup.terminal.text import labelled, printable
from fes_cycle_description.config.dose import dose_data, dose_rows
from fes_cycle_description.config.schema import Config


def show_dose(config: Config) -> None:
    print(printable(labelled(dose_rows(dose_data(config)))), file=sys.stderr, flush=True)


def show_warnings(warnings: list[str]) -> None:
    for warning in warnings:
        print(printable(f"Warning: {warning}"), file=sys.stderr, flush=True)
