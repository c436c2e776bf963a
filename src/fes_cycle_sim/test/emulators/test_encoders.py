import itertools
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fes_cycle_sim.emulators.registry import ENCODERS

MS = 1_000_000
SET_UP = [b"W15F", b"W0303", b"W0C4"]
quick = settings(max_examples=40, derandomize=True, deadline=None, database=None)
every_model = pytest.mark.parametrize("model", ENCODERS)


class Host:
    """The crank stands at 777 until `start`, then turns steadily."""

    def __init__(self, model, **options):
        self.model, self.now_ns, self.true_count, self.counts_per_ms = model, 0, 777, 0
        self.device = ENCODERS[model](lambda: self.true_count, **options)
        self.greeting = self.send(wait_ms=0)

    def start(self, counts_per_ms=1):
        if self.model == "qsb":
            for command in [*SET_UP, b"S0E"]:
                self.ask(command)
        self.counts_per_ms = counts_per_ms
        return self

    def send(self, data=b"", wait_ms=2):
        sent = self.device.exchange(data, self.now_ns)
        self.now_ns += wait_ms * MS
        self.true_count += wait_ms * self.counts_per_ms
        return sent + self.device.exchange(b"", self.now_ns)

    def ask(self, command):
        return self.send(command + b"\r\n")

    def inject(self, fault):
        self.device.inject(fault, self.now_ns)

    def parse(self, sent):
        """The clock and the count of each frame."""
        if self.model == "lines":
            return [tuple(map(int, pair)) for pair in re.findall(rb"(\d+) (-?\d+)\r\n", sent)]
        pairs = re.findall(rb"s 0E ([0-9A-F]{8}) ([0-9A-F]{8}) !\r\n", sent)
        return [(int(tick, 16), int(count, 16)) for count, tick in pairs]

    def frames(self, wait_ms):
        return self.parse(self.send(wait_ms=wait_ms))


@pytest.mark.parametrize(
    ("model", "tick_ms", "rate_hz"), [("lines", 0.001 / 0.997, 127.6), ("qsb", 1000 / 512, 128)]
)
@pytest.mark.parametrize("step_ms", [1, 40, 2000])
def test_count_and_clock_agree_however_rarely_it_is_called(model, tick_ms, rate_hz, step_ms):
    host = Host(model).start(counts_per_ms=3)
    start_ms = host.now_ns / MS
    frames = [frame for _ in range(2000 // step_ms) for frame in host.frames(step_ms)]
    assert len(frames) == pytest.approx(2 * rate_hz, abs=1)
    for tick, count in frames:
        assert count == pytest.approx(3 * (tick * tick_ms - start_ms), abs=0.51)
    assert not host.device.violations


def test_lines_greets_then_wraps_its_clock_and_its_signed_count():
    host = Host("lines", first_count=2**31 - 10, first_tick=2**32 - 10_000).start()
    assert host.greeting.endswith(b"\r\n") and not host.parse(host.greeting)
    assert host.send(wait_ms=16) == b"4294965108 2147483646\r\n5625 -2147483642\r\n"
    host.send(b"?")
    assert host.device.violations == ["stray byte: 3f"]


def test_the_qsb_wraps_its_clock_and_its_count():
    host = Host("qsb", first_count=2**32 - 10, first_tick=2**32 - 10).start()
    assert host.frames(16) == [(2**32 - 2, 2**32 - 2), (2, 5)]


def test_from_the_factory_the_qsb_wraps_at_500_and_does_not_stream():
    host = Host("qsb")
    assert host.greeting == b"QSB-S  0E!\r\n"
    host.true_count += 503
    assert host.send(b"S0E\r", wait_ms=1000) == b"s 0E 00000003 !\r\n"
    assert host.device.due_ns() is None


@pytest.mark.parametrize(
    ("style", "reply"),
    [
        (b"F", b"s 0E 000001F4 00000400 !\r\n"),
        (b"5", b"s0E000001F400000400!\n"),
        (b"B", b"s 0E 000001F4 !\r\n"),
        (b"3", b"s0E000001F4!\r\n"),
    ],
)
def test_the_qsb_reply_formats(style, reply):
    host = Host("qsb", first_count=500, first_tick=1022)
    host.ask(b"W15" + style)
    assert host.ask(b"S0E") == reply


@pytest.mark.parametrize(
    ("commands", "moved", "count"),
    [
        ([b"W033"], -1, 0xFFFFFFFF),
        ([b"W0301"], 400, 100),
        ([b"W0302"], 400, 200),
        ([b"W030B"], 600, 499),
        ([b"W0303", b"W04100"], -7, 7),
        ([b"W0303", b"W044"], 7, 0),
        ([b"W0863"], -1, 99),
        ([b"W0A0", b"W0303"], 2, 501),
        ([b"W0A0", b"W092"], 2, 2),
    ],
)
def test_the_qsb_counting_modes(commands, moved, count):
    host = Host("qsb")
    for command in commands:
        assert host.ask(command).startswith(b"w ")
    host.true_count += moved
    assert host.ask(b"R0e") == b"r 0E %08X !\r\n" % count


def test_the_qsb_zeroes_its_clock_and_heeds_its_threshold():
    host = Host("qsb", first_tick=99).start(counts_per_ms=0)
    assert b"w 0D 00000001 00000000 !\r\n" in host.ask(b"W0D1")
    host.ask(b"W0B5")
    host.true_count += 4
    assert not host.frames(100)
    host.true_count += 1
    assert [count for _, count in host.frames(100)] == [5]


@pytest.mark.parametrize("command", [b"W161", b"R0E"])
def test_a_qsb_left_streaming_can_be_stopped(command):
    host = Host("qsb", streaming=True)
    assert host.greeting + host.send(wait_ms=16) == b"s 0E 00000000 !\r\n" * 2
    assert host.ask(command) and not host.send(wait_ms=100)


@pytest.mark.parametrize(
    ("command", "reply", "violation"),
    [
        (b"W1510", b"e 15 00000010 !", "out of range"),
        (b"W0E1", b"x 0E 00000000 !", "unknown"),
        (b"R0F", b"x 0F 00000000 !", "unknown"),
        (b"hello", b"x 00 00000000 !", "unknown"),
        (b"W163", b"w 16 00000003 !", "saves"),
        (b"W1640A", b"w 16 0000040A !", "saves"),
        (b"R03\rR14", b"r 03 0000004F !", "busy"),
    ],
)
def test_qsb_mistakes(command, reply, violation):
    host = Host("qsb")
    assert host.ask(command).startswith(reply)
    assert [violation in text for text in host.device.violations] == [True]


@every_model
@pytest.mark.parametrize(
    ("fault", "frame_count", "gained"),
    [("silent", 0, 0), ("frozen_count", 13, -100), ("jump", 13, 1000)],
)
def test_harmful_faults(model, fault, frame_count, gained):
    host, healthy = Host(model).start(), Host(model).start()
    assert host.frames(47) == healthy.frames(47)
    host.inject(fault)
    during = host.frames(100)
    assert len(during) == pytest.approx(frame_count, abs=bool(frame_count))
    assert (len({count for _, count in during}) == 1) == (fault == "frozen_count")
    host.device.mend(host.now_ns)
    tick, count = healthy.frames(150)[-1]
    assert host.frames(50)[-1] == (tick, count + gained)


@every_model
def test_a_reset_greets_again_from_zero(model):
    host = Host(model, first_count=50, first_tick=50).start()
    host.send(wait_ms=100)
    host.inject("reset")
    expected = b"7812 8\r\n" if model == "lines" else b""
    assert host.send(wait_ms=10) == host.greeting + expected
    if model == "qsb":
        assert host.ask(b"R0E") == b"r 0E 0000000C !\r\n"


@every_model
@pytest.mark.parametrize("fault", ["bursts", "split", "garbage"])
def test_harmless_faults_lose_no_frame(model, fault):
    host, healthy = Host(model).start(), Host(model).start()
    host.inject(fault)
    writes = {time_ms: sent for time_ms in range(400) if (sent := host.send(wait_ms=1))}
    frames = host.parse(b"".join(writes.values()))
    assert len(frames) > 45 and frames == healthy.frames(400)[: len(frames)]
    if fault == "bursts":
        assert {later - earlier for earlier, later in itertools.pairwise(writes)} == {40}
    elif fault == "split":
        assert sum(not sent.endswith(b"\n") for sent in writes.values()) >= len(frames)
    else:
        assert b"".join(writes.values()).count(b"\n") == len(frames) + 1


@quick
@given(
    st.lists(st.binary(max_size=20) | st.from_regex(rb"[RWS][01][0-9A-F]{1,4}\r", fullmatch=True))
)
def test_the_qsb_answers_a_split_command_after_any_bytes(chunks):
    host = Host("qsb").start()
    for chunk in chunks:
        host.send(chunk)
    sent = b"".join(host.send(bytes([byte])) for byte in b"\bR14\r\n")
    assert sent.replace(b" ", b"").count(b"r140303920E") == 1
