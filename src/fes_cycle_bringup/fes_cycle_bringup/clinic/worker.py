"""The process that does one job of a clinic. The clinic itself never joins DDS or reads a bag."""

import contextlib
import json
import os
import pickle
import signal
import sys
import threading
from typing import IO, Any

from fes_cycle_bringup.clinic import upkeep
from fes_cycle_bringup.clinic.job import Job
from fes_cycle_bringup.clinic.rider_folder import RiderFolder
from fes_cycle_core.errors import InputError, RefusedError

_LOWEST_PRIORITY = 19


def main() -> None:
    # A calibration would read the clinic's pipe as an operator's answers.
    lifeline = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    try:
        job: Job = pickle.load(lifeline)
        threading.Thread(target=_end_with_the_clinic, args=[lifeline], daemon=True).start()
        result = _carry_out(job)
    except (InputError, RefusedError) as error:
        result = {"message": str(error), "failed": True}
    except OSError as error:
        result = {"message": f"{error.filename or 'A file'}: {error.strerror}.", "failed": True}
    except (KeyboardInterrupt, EOFError):
        result = {"message": "It was ended before it began.", "failed": True}
    with contextlib.suppress(OSError):
        print(json.dumps(result), flush=True)
        sys.stderr.flush()
    # Leaving DDS in order could hang.
    os._exit(0)


def _end_with_the_clinic(lifeline: IO[bytes]) -> None:
    os.read(lifeline.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def _carry_out(job: Job) -> dict[str, Any]:
    riders = list(map(RiderFolder, job.riders))
    if job.task in ("ride", "calibrate"):
        # Imported only now, since the other jobs have no use for ROS.
        from fes_cycle_bringup.clinic import activities

        activity = activities.ride if job.task == "ride" else activities.calibrate
        with riders[0].held():
            return activity(riders[0], job.own, job.clinic, job.namespace)
    # Somebody else may be riding meanwhile.
    os.nice(_LOWEST_PRIORITY)
    if job.upload:
        upkeep.take_in(riders[0], job.upload)
        return {"message": "It is taken in.", "failed": False}
    for rider in riders:
        # The page says what is wrong with a rider's files, and the others must not wait for that.
        with contextlib.suppress(InputError, OSError):
            upkeep.catch_up(rider)
    return {"message": "", "failed": False}


if __name__ == "__main__":
    main()
