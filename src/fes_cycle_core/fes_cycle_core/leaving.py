"""A node that is leaving is gone in a bounded time, even if DDS hangs while it holds the GIL.

No Python code can run then, not even a signal's handler. So the kernel counts the time, and
SIGALRM ends the process.
"""

import ctypes
import fcntl
import functools
import os
import signal

from fes_cycle_core.process import LAUNCHER_VARIABLE

# Its handler is C's alarm(), which is given the signal's number for its seconds.
_BEGIN_COUNTDOWN = signal.SIGUSR1
LONGEST_LEAVING_S = int(_BEGIN_COUNTDOWN)
_PR_SET_PDEATHSIG = 1


def count_down() -> None:
    """From now, though it may have begun before."""
    signal.alarm(LONGEST_LEAVING_S)


@functools.cache
def watch_for_the_end() -> int:
    """From now on, a stop signal or the launcher's death begins the countdown.

    Gives a pipe that such a signal writes to, which ends a wait on it at once.
    """
    libc = ctypes.CDLL(None)
    libc.signal(_BEGIN_COUNTDOWN, libc.alarm)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, (_BEGIN_COUNTDOWN, signal.SIGALRM))
    signalled, written = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
    fcntl.fcntl(signalled, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(signalled, fcntl.F_SETSIG, _BEGIN_COUNTDOWN)
    fcntl.fcntl(signalled, fcntl.F_SETFL, os.O_NONBLOCK | os.O_ASYNC)
    signal.set_wakeup_fd(written)
    # The kernel watches the thread that started us. In another parent, that may end early.
    if os.environ.get(LAUNCHER_VARIABLE) == str(os.getppid()):
        libc.prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(_BEGIN_COUNTDOWN))
    return signalled
