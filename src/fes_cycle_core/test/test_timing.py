import math

from fes_cycle_core.timing import AgeTracker, Metronome

MS = 1_000_000


def beats_ms(times_ms):
    metronome = Metronome(40, first_ns=0)
    return [time for time in times_ms if metronome.beat(time * MS)]


def test_late_polling_does_not_make_the_beat_drift():
    assert beats_ms(range(0, 110, 10)) == [0, 30, 50, 80, 100]


def test_missed_beats_are_dropped():
    assert beats_ms([0, *range(210, 270)]) == [0, 210, 235, 260]


def test_beats_are_at_least_half_a_period_apart():
    for late_ms in range(25, 100):
        _, second, third, *_ = beats_ms([0, *range(late_ms, 200)])
        assert 12.5 <= third - second <= 25


def test_a_feed_that_never_spoke_is_infinitely_old():
    assert AgeTracker().age_ns(0) == math.inf


def test_age_does_not_depend_on_the_senders_clock():
    for offset_ns in (-(10**15), 0, 10**15):
        feed = AgeTracker()
        assert feed.accept(offset_ns, 0)
        assert feed.age_ns(30 * MS) == 30 * MS


def test_a_repeated_or_earlier_message_refreshes_nothing():
    feed = AgeTracker()
    feed.accept(10 * MS, 10 * MS)
    assert not feed.accept(10 * MS, 50 * MS)
    assert not feed.accept(9 * MS, 50 * MS)
    assert feed.age_ns(50 * MS) == 40 * MS


def test_a_queued_message_is_old_on_arrival():
    feed = AgeTracker()
    feed.accept(0, 0)
    feed.accept(20 * MS, 220 * MS)
    assert 199 * MS < feed.age_ns(220 * MS) <= 200 * MS


def test_a_slow_clock_does_not_age_its_messages():
    feed = AgeTracker()
    for second in range(3600):
        feed.accept(second * 999_600_000, second * 1000 * MS)
    assert feed.age_ns(3599 * 1000 * MS) == 0
