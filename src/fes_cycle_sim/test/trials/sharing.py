"""Lets many tests go on from one ride, which is ridden once.

A copy is a forked process. `copy.deepcopy` would refuse the ports and generators, and would leave
each closure pointing at the original.
"""

import multiprocessing
import traceback

_ORIGINALS = {}


class Shared:
    """As a test's parameter, it gives the test a copy of `make(*arguments)`.

    The test then runs in the copy's process. The tests that share a ride get one xdist group.
    """

    def __init__(self, make, *arguments):
        self.make, self.arguments = make, arguments
        # pytest takes this for the parameter's id.
        self.__name__ = "-".join([make.__name__, *map(str, arguments)])

    def on_a_copy(self, work):
        key = self.make, self.arguments
        if key not in _ORIGINALS:
            _ORIGINALS[key] = self.make(*self.arguments)
        return on_a_copy(_ORIGINALS[key], work)


def on_a_copy(ride, work):
    """Gives `work(ride)`, and leaves the ride as it was. What `work` raises fails the caller."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def in_the_copy():
        try:
            if hasattr(ride, "take_new_ports"):
                ride.take_new_ports()
            sender.send((work(ride), None))
        except BaseException:
            sender.send((None, traceback.format_exc()))

    process = context.Process(target=in_the_copy)
    process.start()
    sender.close()
    try:
        result, failure = receiver.recv()
    finally:
        process.kill()
        process.join()
        receiver.close()
    if failure:
        raise AssertionError(failure)
    return result
