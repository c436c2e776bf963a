"""Who counts as a second publisher, on a fake clock."""

from fes_cycle_core import topics
from fes_cycle_core.rivals import RivalWatch

MS = 1_000_000
OURS, NEW, LABS = {b"1": "/controller"}, {b"2": "/controller"}, {b"3": "/lab/mine"}


class Watched:
    def __init__(self):
        self.watch, self.now_ns = RivalWatch(topics.COMMAND), 0

    def passes(self, publishers, speakers=1, duration_ms=500):
        """Gives every objection of that time."""
        objections = set()
        for _ in range(duration_ms // 10):
            self.now_ns += 10 * MS
            for _ in range(speakers):
                self.watch.hear(self.now_ns, self.now_ns)
            objections.add(self.watch.objection(publishers, self.now_ns))
        return objections


def test_a_second_publisher_is_named_at_once_whether_or_not_anyone_speaks():
    for speakers in (0, 1, 2):
        watched = Watched()
        assert watched.passes(OURS, min(speakers, 1)) == {None}
        (reason,) = watched.passes(OURS | LABS, speakers)
        assert "stimulation/command: /controller and /lab/mine." in reason.text
        assert watched.passes(OURS) == {None}


def test_one_whose_name_is_not_yet_known_counts():
    (reason,) = Watched().passes(OURS | {b"4": ""})
    assert "/controller and an unnamed node" in reason.text


def test_a_killed_node_does_not_hold_up_its_replacement_even_after_another_silence():
    watched = Watched()
    for publishers, speakers in ((OURS, 1), (OURS, 0), *[(OURS | NEW, it) for it in (0, 1, 0, 1)]):
        assert watched.passes(publishers, speakers) == {None}
    assert None not in watched.passes(OURS | NEW | LABS)


def test_a_frozen_node_that_wakes_beside_its_replacement_counts_again():
    watched = Watched()
    for publishers, speakers in ((OURS, 1), (OURS, 0), (OURS | NEW, 1)):
        watched.passes(publishers, speakers)
    assert None not in watched.passes(OURS | NEW, speakers=2)


def test_a_node_that_speaks_again_after_a_silence_is_not_forgotten():
    watched = Watched()
    for speakers in (1, 0, 1):
        watched.passes(OURS, speakers)
    assert None not in watched.passes(OURS | LABS)
