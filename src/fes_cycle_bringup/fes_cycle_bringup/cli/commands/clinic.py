"""The clinic command."""

import os
import signal
import sys
from argparse import Namespace
from pathlib import Path

from fes_cycle_bringup import clinic as package
from fes_cycle_bringup.clinic.desk import Desk
from fes_cycle_bringup.clinic.register import Register
from fes_cycle_bringup.clinic.routes import Routes
from fes_cycle_bringup.clinic.settings import clinic_settings
from fes_cycle_bringup.dashboard.page import assemble
from fes_cycle_bringup.dashboard.server import Server
from fes_cycle_bringup.launching.domain_lock import checked_namespace
from fes_cycle_bringup.launching.preflight import WARNING
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.terminal.briefing import show_warnings
from fes_cycle_core.network.middleware import network_warning
from fes_cycle_core.process import STOP_SIGNALS
from fes_cycle_description.config.resolve import resolve

# Every file and folder is then its owner's alone, also those that the nodes make.
_OWNER_ALONE = 0o077


def clinic(arguments: Namespace) -> Outcome:
    settings = clinic_settings(given_settings(arguments.config, arguments.set), arguments.emulate)
    desk = Desk(settings, checked_namespace(arguments.namespace))
    os.umask(_OWNER_ALONE)
    register = Register(arguments.data, settings)
    print(WARNING, file=sys.stderr)
    if settings.left_out:
        keys = ", ".join(settings.left_out)
        show_warnings([f"Each rider has values of their own, so these are left out: {keys}."])
    show_warnings(list(filter(None, [network_warning()])))
    page = assemble(Path(package.__file__).with_name("static"))
    server = Server(resolve(settings.shared).dashboard.port, {}, page, Routes(register, desk).all())
    # The handler's byte wakes this thread, whichever one the signal reaches.
    signalled, alarm = os.pipe()
    os.set_blocking(alarm, False)
    signal.set_wakeup_fd(alarm)
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: None)
    desk.open(server, register.paths())
    server.announce()
    print("It stays up until Ctrl-C.", file=sys.stderr, flush=True)
    os.read(signalled, 1)
    desk.close()
    data = str(arguments.data)
    return Outcome({"data": data}, f"The clinic is closed. Its riders are in {data}")
