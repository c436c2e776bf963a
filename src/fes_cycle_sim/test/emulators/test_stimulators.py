import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fes_cycle_sim.emulators.registry import STIMULATORS
from fes_cycle_sim.emulators.stimulators.frames import Receiver, frame, long_header, short_header

MS = 1_000_000
FRAMED = ["rehastim2", "rehamove3", "p24"]
# Those whose bytes this file knows.
MODELS = ["rehastim1", *FRAMED]
LEVELLED = ["rehamove3", "p24"]
quick = settings(max_examples=40, derandomize=True, deadline=None, database=None)
every_model = pytest.mark.parametrize("model", MODELS)


def short(*body):
    return frame(bytes(body), short_header)


def long(command, *data):
    return frame(bytes([0, command, *data]), long_header)


def points(*pairs):
    return b"".join(struct.pack(">I", us << 20 | 2 * ma + 300 << 10) for us, ma in pairs)


def pulse(model, width_us=200, current_ma=20):
    """On channel 1."""
    if model == "rehastim1":
        return bytes([0xE0 + (width_us + current_ma) % 32, *divmod(width_us, 128), current_ma])
    if model == "rehastim2":
        return short(0, 32, 0, *divmod(width_us, 256), current_ma)
    return long(2, 0x82, *points((width_us, current_ma), (100, 0), (width_us, -current_ma)))


def stop(model):
    return {"rehastim1": b"\xc0", "rehastim2": short(0, 34)}.get(model, long(4) + long(34))


class Host:
    def __init__(self, model, ready=True):
        self.model, self.device, self.now_ns = model, STIMULATORS[model](), 0
        if ready:
            self.connect()

    def connect(self):
        if self.model == "rehastim2":
            self.send(short(0, 2, 0))
            self.send(short(0, 30, 0, 1, 0, 13, 0, 0, 0))
        elif self.model in LEVELLED:
            self.send(long(0, 0))

    def inject(self, fault):
        self.device.inject(fault, self.now_ns)

    def send(self, data=b"", wait_ms=50):
        sent = self.device.exchange(data, self.now_ns)
        self.now_ns += wait_ms * MS
        return sent + self.device.exchange(b"", self.now_ns)

    def ask(self, data=b"", wait_ms=50):
        """The command number and the data of each answer; None for a corrupt one."""
        sent = self.send(data, wait_ms)
        receiver = Receiver(short_header if self.model == "rehastim2" else long_header, print)
        frames = filter(None, map(receiver.hear, sent))
        return [list(body[1:]) if intact else None for body, intact in frames]

    def accepts(self, data, wait_ms=50):
        if self.model == "rehastim1":
            return self.send(data, wait_ms) == b"\xc1"
        answers = [answer and answer[:2] for answer in self.ask(data, wait_ms)]
        return answers == [[33 if self.model == "rehastim2" else 3, 0]]

    def felt(self):
        pulses = [pulse[1:] for pulse in self.device.pulses]
        self.device.pulses.clear()
        return pulses

    def complaint(self):
        (violation,) = self.device.violations
        return violation


def answer_ms(host):
    sent_ns = host.now_ns
    assert host.device.exchange(pulse(host.model), sent_ns) == b""
    while not host.device.exchange(b"", due_ns := host.device.due_ns()):
        pass
    host.now_ns = due_ns
    return (due_ns - sent_ns) / MS


@pytest.mark.parametrize(("model", "ack_ms"), [("rehastim1", 2), ("rehamove3", 1.5), ("p24", 1.5)])
def test_one_command_gives_one_pulse_and_one_answer_on_time(model, ack_ms):
    host = Host(model)
    assert answer_ms(host) == ack_ms
    host.send(wait_ms=5000)
    assert host.felt() == [(1, 200, 20)]
    assert not host.device.violations


def test_a_rehastim2s_times_spread_as_its_vendor_says():
    """Answers take up to 100 ms and under 20 on average. Pulses follow in 10 to 24 ms."""
    host, sent_ns, answers_ms = Host("rehastim2"), [], []
    for _ in range(2000):
        sent_ns.append(host.now_ns)
        answers_ms.append(answer_ms(host))
    assert sum(answers_ms) / 2000 < 20
    assert 75 < max(answers_ms) <= 100
    pulses = zip(host.device.pulses, sent_ns, strict=True)
    latencies_ms = [(it.time_ns - at_ns) / MS for it, at_ns in pulses]
    assert 10 <= min(latencies_ms) < 11 and 23 < max(latencies_ms) <= 24
    assert not host.device.violations


def test_an_ftdi_adapter_can_hold_an_answer_for_16_ms():
    host, delays_ms = Host("rehastim1"), set()
    host.inject("slow_usb")
    for pause_ms in range(16):
        host.send(wait_ms=pause_ms)
        delays_ms.add(answer_ms(host) - 2)
    assert delays_ms == set(range(16))


@pytest.mark.parametrize(
    ("model", "width_us", "current_ma", "felt", "violation"),
    [
        *((model, 0, 0, [], None) for model in MODELS),
        *((model, 200, 0, [], None) for model in MODELS),
        ("rehastim1", 0, 20, [], None),
        ("rehastim1", 20, 126, [(1, 20, 126)], None),
        ("rehastim1", 19, 20, [], "out of range"),
        ("rehastim1", 501, 20, [], "out of range"),
        ("rehastim1", 500, 21, [(1, 500, 20)], "odd current"),
        ("rehastim2", 0, 20, [(1, 20, 20)], "raised"),
        ("rehastim2", 500, 130, [(1, 500, 130)], None),
        ("rehastim2", 501, 20, [], "out of range"),
        ("rehastim2", 200, 132, [], "out of range"),
        ("rehamove3", 0, 20, [(1, 10, 20)], "raised"),
        ("p24", 4095, 130, [(1, 4095, 130)], None),
        ("p24", 200, 131, [], "out of range"),
    ],
)
def test_the_edges_of_the_ranges(model, width_us, current_ma, felt, violation):
    host = Host(model)
    assert host.accepts(pulse(model, width_us, current_ma)) == (violation != "out of range")
    assert host.felt() == felt
    assert violation in host.device.violations[0] if violation else not host.device.violations


@pytest.mark.parametrize(
    ("model", "fault", "accepted", "fires", "mends"),
    [
        ("rehastim1", "electrode", True, False, True),
        ("rehastim1", "emergency_switch", False, False, True),
        ("rehastim1", "reset", False, False, True),
        ("rehastim2", "electrode", False, False, False),
        ("rehastim2", "emergency_switch", False, False, False),
        *((model, "electrode", False, False, True) for model in LEVELLED),
        *((model, "reset", False, False, False) for model in FRAMED),
        *((model, "error_acks", False, False, True) for model in MODELS),
        *((model, "missing_acks", False, True, True) for model in MODELS),
        *((model, "corrupt_ack", False, True, True) for model in MODELS),
        *((model, "slow_acks", True, True, True) for model in MODELS),
    ],
)
def test_faults_are_not_blamed_on_the_host(model, fault, accepted, fires, mends):
    host = Host(model)
    host.inject(fault)
    assert host.accepts(pulse(model)) == accepted
    assert bool(host.felt()) == fires
    host.device.mend(host.now_ns)
    assert host.accepts(pulse(model), wait_ms=24) == mends
    assert bool(host.felt()) == mends
    host.send(stop(model), wait_ms=100)
    host.connect()
    assert host.accepts(pulse(model)) and host.felt()
    assert not host.device.violations


@every_model
def test_slow_answers_take_40_ms_and_only_one_answer_is_corrupt(model):
    host = Host(model)
    host.inject("corrupt_ack")
    assert [host.accepts(pulse(model)) for _ in range(2)] == [False, True]
    host.inject("slow_acks")
    assert not host.send(pulse(model), wait_ms=39)
    assert host.accepts(b"", wait_ms=1)


@pytest.mark.parametrize("model", LEVELLED)
def test_a_device_without_an_emergency_switch_says_so(model):
    with pytest.raises(ValueError, match="choose from electrode"):
        Host(model).inject("emergency_switch")


@pytest.mark.parametrize(
    ("model", "run_on_s"), [("rehastim1", 10), ("rehastim2", 1.2), ("rehamove3", 2), ("p24", 2)]
)
def test_continuous_stimulation_outlives_its_host_unless_stopped(model, run_on_s):
    alone, stopped = Host(model, ready=False), Host(model, ready=False)
    alone.inject("left_running")
    alone.send(wait_ms=10_000)
    assert alone.felt().count((2, 200, 20)) == 40 * run_on_s
    stopped.inject("left_running")
    stopped.send(wait_ms=100)
    assert stopped.send(stop(model), wait_ms=1000)
    assert len(stopped.felt()) == 8 and not stopped.device.violations


@pytest.mark.parametrize(
    ("model", "keep_alive"),
    [("rehastim2", short(0, 4)), ("rehamove3", long(36, 2)), ("p24", long(36, 4))],
)
def test_keep_alives_prolong_continuous_stimulation(model, keep_alive):
    host = Host(model, ready=False)
    host.inject("left_running")
    for _ in range(5):
        host.send(keep_alive, wait_ms=1000)
    assert len(host.felt()) == 400


@every_model
def test_a_host_that_does_not_stop_first_is_caught(model):
    host = Host(model, ready=False)
    host.inject("left_running")
    host.connect()
    assert not host.accepts(pulse(model))
    assert "wrong mode" in host.device.violations[0]


def test_the_rehastim2_invites_until_answered_and_again_after_silence():
    host = Host("rehastim2", ready=False)
    assert host.ask(stop("rehastim2") + short(0, 4), wait_ms=1100) == [[1, 1]] * 3
    assert not host.device.violations
    assert host.ask(short(0, 2, 0) + short(0, 10)) == []
    assert ["Init" in text for text in host.device.violations] == [True, False]
    assert host.ask(short(2, 2, 0) + short(0, 10), wait_ms=1199) == [[11, 0, 0]]
    assert host.ask(wait_ms=1) == [[1, 1]]


def test_the_rehastim2_takes_one_command_at_a_time_but_always_a_stop():
    host = Host("rehastim2")
    assert host.ask(pulse("rehastim2") * 2 + stop("rehastim2")) == [[33, 0], [33, 0xF8], [35, 0]]
    assert len(host.felt()) == 1 and "busy" in host.complaint()


@pytest.mark.parametrize(("fault", "code"), [("emergency_switch", 0xFF), ("electrode", 0xFE)])
def test_the_rehastim2_reports_each_attempt_and_leaves_its_mode(fault, code):
    host = Host("rehastim2")
    host.inject(fault)
    assert [38, code] in host.ask(pulse("rehastim2"))
    assert host.ask(short(0, 10)) == [[11, 0, 0]]
    assert [38, code] in host.ask(short(0, 36, 0, 0, 200, 20))
    assert not host.felt()


@pytest.mark.parametrize(("model", "own", "other"), [("rehamove3", 50, 68), ("p24", 68, 50)])
def test_the_version_commands_tell_the_models_apart(model, own, other):
    host = Host(model, ready=False)
    assert host.ask(long(own))[0][:2] == [own + 1, 0]
    assert host.ask(long(other)) == [[67, 11]]
    assert not host.device.violations


@pytest.mark.parametrize(
    ("data", "pulse_count", "violation"),
    [
        (pulse("p24") * 11, 10, "queue overflow"),
        (long(2, 0x81, *points((200, 20), (199, -20))), 1, "unbalanced"),
        (long(2, 0x92, *points((200, 20), (100, 0), (200, -20))), 0, "channel 5"),
        (long(2, 0x82, *points((200, 20), (200, -20))), 0, "3 points"),
        (long(0, 0) + pulse("p24"), 1, "busy"),
        (long(30, 0), 0, "wrong mode"),
        (long(99), 0, "unknown command"),
        (b"junk" + pulse("p24"), 1, "stray"),
        (pulse("p24")[:12] + pulse("p24"), 1, "stray"),
    ],
)
def test_low_level_mistakes(data, pulse_count, violation):
    host = Host("rehamove3")
    host.send(data)
    assert len(host.felt()) == pulse_count and violation in host.complaint()


@pytest.mark.parametrize(
    ("model", "data", "violation"),
    [
        ("rehastim1", bytes.fromhex("9C 00 60 00 30 30"), "checksum"),
        ("rehastim1", bytes.fromhex("8C 00 60 00 00 30"), "out of range"),
        ("rehastim1", bytes.fromhex("B4 03 10 64"), "wrong mode"),
        ("rehastim1", bytes.fromhex("E2 21 C0"), "unfinished"),
        ("rehastim2", short(0, 2, 0) + short(0, 30, 0, 1, 0, 13, 0, 1, 0), "out of range"),
        ("rehastim2", short(0, 2, 0) + short(0, 30, 0, 1, 0, 12, 0, 0, 0), "list timing"),
        ("rehastim2", short(0, 2, 0) + short(0, 30, 0, 0x11, 0, 28, 0, 0, 0), "list timing"),
        ("rehastim2", short(0, 2, 0) + pulse("rehastim2"), "wrong mode"),
        ("p24", long(0, 0x0E), "voltage"),
        ("p24", pulse("p24"), "wrong mode"),
    ],
)
def test_mistakes_in_setting_up(model, data, violation):
    host = Host(model, ready=False)
    host.send(data)
    assert not host.felt() and violation in host.device.violations[0]


@pytest.mark.parametrize(("stop_all", "running_mask"), [(0, 0b01), (1, 0)])
def test_a_p24_electrode_fault_stops_one_channel_or_all(stop_all, running_mask):
    host = Host("p24", ready=False)
    host.send(long(30, stop_all))
    host.inject("electrode")
    weak, strong = (b"\x10\x00\x64" + points((200, ma), (200, -ma)) for ma in (10, 20))
    host.send(long(32, 0b11, *weak, *strong))
    assert host.ask(long(36, 4)) == [[37, 0, 4, running_mask, 0x10, 0, 0, 0]]


@pytest.mark.parametrize(("model", "answers"), [("rehamove3", []), ("p24", [[59, 0]])])
def test_the_reset_command_turns_the_voltage_off(model, answers):
    host = Host(model)
    assert host.ask(long(58)) == answers
    assert host.ask(long(62)) == [[63, 0, 0, 1]]


def test_a_loose_electrode_goes_unnoticed_below_15_ma():
    host = Host("p24")
    host.inject("electrode")
    assert [host.accepts(pulse("p24", 200, current_ma)) for current_ma in (14, 15)] == [1, 0]
    assert not host.felt()


@every_model
@quick
@given(width_us=st.integers(20, 500), half_ma=st.integers(1, 63), cuts=st.sets(st.integers(0, 30)))
def test_a_command_may_be_split_anywhere(model, width_us, half_ma, cuts):
    host, data = Host(model), pulse(model, width_us, 2 * half_ma)
    for start, end in zip([0, *sorted(cuts)], [*sorted(cuts), None], strict=True):
        host.send(data[start:end], wait_ms=0)
    assert host.accepts(b"")
    assert host.felt() == [(1, width_us, 2 * half_ma)] and not host.device.violations


@every_model
def test_no_flipped_bit_that_the_checksum_covers_fires(model):
    data = pulse(model)
    flips = [(index, bit) for index in range(len(data)) for bit in range(8)]
    if model == "rehastim1":
        # Its checksum is a sum modulo 32, blind to the upper bits of the width and the current.
        flips = [(index, bit) for index in (0, 2, 3) for bit in range(5)]
    for index, bit in flips:
        host, corrupt = Host(model), bytearray(data)
        corrupt[index] ^= 1 << bit
        assert not host.accepts(bytes(corrupt)) and not host.felt()
        assert host.accepts(data) and host.felt() and host.device.violations


@every_model
@quick
@given(st.lists(st.binary(max_size=40) | st.sampled_from([b"\xf0\x81", b"\x81", b"\x0f"])))
def test_it_recovers_from_random_bytes(model, chunks):
    host = Host(model)
    for chunk in chunks:
        host.send(chunk, wait_ms=1)
    assert model == "rehastim1" or not host.felt()  # Five bits of checksum let noise through.
    for _ in range(2):  # A header that was cut short can swallow one frame.
        host.send(stop(model), wait_ms=500)
    host.connect()
    host.felt()
    assert host.accepts(pulse(model)) and host.felt() == [(1, 200, 20)]


@pytest.mark.parametrize("model", FRAMED)
@quick
@given(
    st.lists(st.tuples(st.sampled_from([0, 2, 4, 30, 32, 34, 36, 58, 62]), st.binary(max_size=9)))
)
def test_well_framed_nonsense_neither_crashes_it_nor_exceeds_the_rating(model, commands):
    host = Host(model)
    for command, data in commands:
        host.send(short(0, command, *data) if model == "rehastim2" else long(command, *data))
    assert all(0 < current_ma <= 130 and width_us >= 10 for _, width_us, current_ma in host.felt())


@pytest.mark.parametrize("model", FRAMED)
@quick
@given(width_us=st.integers(20, 500), half_ma=st.integers(66, 75))
def test_no_current_over_the_rating_fires_though_the_rest_is_right(model, width_us, half_ma):
    host = Host(model)
    assert not host.accepts(pulse(model, width_us, 2 * half_ma)) and not host.felt()
    assert host.accepts(pulse(model, width_us, 130)) and host.felt() == [(1, width_us, 130)]
