"""The stimulator codecs against published vectors, and every decoder against bad bytes."""

import contextlib
import json
import os
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fes_cycle_description.config.device_schema import EncoderConfig
from fes_cycle_drivers.encoders.lines import Lines
from fes_cycle_drivers.encoders.qsb import Qsb
from fes_cycle_drivers.stimulators import rehamove3_p24, rehastim1, rehastim2
from fes_cycle_drivers.stimulators.protocol import Pulse
from fes_cycle_drivers.transport.protocol import DeviceError

quick = settings(derandomize=True, max_examples=100, deadline=None, database=None)


@pytest.fixture(scope="module")
def vectors():
    folder = os.environ.get("FES_CYCLE_DEVICE_DATA", Path(__file__).parents[4] / "shared/devices")
    if not (path := Path(folder, "stimulator_vectors.json")).is_file():
        pytest.skip("Set FES_CYCLE_DEVICE_DATA to a folder with stimulator_vectors.json.")
    return json.loads(path.read_text())["vectors"]


def encode(vector):
    """None for a command, or a use of one, that the drivers never send."""
    protocol, command, given = vector["protocol"][:3], vector["command"], vector["args"]
    if protocol == "SM1":
        if command == "SinglePulse":
            return rehastim1.single_pulse(Pulse(**given))
        return rehastim1.STOP if command == "Stop" else None
    module, data = (rehastim2 if protocol == "SM2" else rehamove3_p24), b""
    if command == "InitChannelListMode" and given["main_code"] == 0:
        code, data = module.Command.INIT_LIST, module.one_shot_list([1, 2])
    elif command == "StartChannelListMode" and not any(row[0] for row in given["channels"]):
        pulses = [Pulse(1, *row[1:]) for row in given["channels"]]
        code, data = module.Command.RUN_LIST, module.list_update(pulses)
    elif command == "Ll_channel_config":
        pulse = Pulse(
            1 + given["channel_index"] + 4 * given.get("connector", 0), *given["points"][0]
        )
        code, data = module.Command.PULSE, module.biphasic_pulse(pulse)
    elif command in ("InitAck", "Ll_init"):
        code, data = module.Command["INIT_ACK" if protocol == "SM2" else "INIT"], b"\0"
    elif name := {
        "GetStimulationMode": "GET_MODE",
        "StopChannelListMode": "STOP_LIST",
        "Ll_stop": "STOP",
        "Ml_stop": "STOP_MID_LEVEL",
        "Get_stim_status": "GET_STATUS",
    }.get(command):
        code = module.Command[name]
    else:
        return None
    return module.packet(given["packet"], code, data)


def test_every_command_that_we_send_matches_its_vectors(vectors):
    made = [(vector, encode(vector)) for vector in vectors if vector["dir"] == "to_device"]
    compared = [(vector["hex"], ours.hex(" ").upper()) for vector, ours in made if ours]
    assert len(compared) == 33
    assert [pair for pair in compared if pair[0] != pair[1]] == []


def test_every_framed_vector_is_read_and_framed_again(vectors):
    framed = [vector for vector in vectors if vector["protocol"] != "SM1"]
    assert framed
    for vector in framed:
        wire, number = bytes.fromhex(vector["hex"]), vector["args"]["packet"]
        module = rehastim2 if vector["protocol"] == "SM2" else rehamove3_p24
        (body,) = module.packet_reader().bodies(wire)
        assert body[2:] == bytes.fromhex(vector["data"])
        assert module.packet(number, body[1], body[2:]) == wire


def test_the_vendors_own_examples():
    assert rehastim1.single_pulse(Pulse(3, 200, 120)).hex(" ") == "e2 21 48 78"
    assert rehamove3_p24._header(b"123456789")[2:].hex() == "31c3"
    assert rehastim2._header(b"123456789")[:1].hex() == "f4"


@pytest.mark.parametrize(
    "pulse", [(0, 100, 10), (9, 100, 10), (1, 501, 10), (1, 100, 128), (1, -1, 2)]
)
def test_a_value_that_would_spill_is_never_packed(pulse):
    packers = rehastim1.single_pulse, rehamove3_p24.biphasic_pulse
    for pack in (*packers, lambda one: rehastim2.list_update([one])):
        with pytest.raises(ValueError, match="No stimulator"):
            pack(Pulse(*pulse))


def pieces(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


awkward = st.lists(st.sampled_from(b"\xf0\x0f\x81\x55\x00\xa5") | st.integers(0, 255), max_size=30)


@quick
@pytest.mark.parametrize("module", [rehastim2, rehamove3_p24])
@given(frames=st.lists(st.tuples(awkward, awkward), max_size=6), size=st.integers(1, 40))
def test_frames_are_found_among_noise_however_they_are_split(module, frames, size):
    stream = b"".join(bytes(noise) + module.packet(60, 3, bytes(data)) for noise, data in frames)
    reader = module.packet_reader()
    bodies = [body for piece in pieces(stream, size) for body in reader.bodies(piece)]
    assert [list(body[2:]) for body in bodies] == [data for _, data in frames]


@quick
@pytest.mark.parametrize("module", [rehastim2, rehamove3_p24])
@given(data=awkward, place=st.integers(0, 999), bit=st.integers(0, 7))
def test_a_corrupt_frame_is_dropped_and_the_next_is_not(module, data, place, bit):
    corrupt = bytearray(module.packet(1, 3, bytes(data)))
    corrupt[place % len(corrupt)] ^= 1 << bit
    bodies = module.packet_reader().bodies(bytes(corrupt) + module.packet(2, 3, b"next"))
    assert [body[2:] for body in bodies] == [b"next"]


@quick
@pytest.mark.parametrize(
    ("kind", "module"),
    [
        (rehastim1.RehaStim1, None),
        (rehastim2.RehaStim2, rehastim2),
        (rehamove3_p24.RehaMove3, rehamove3_p24),
        (rehamove3_p24.P24, rehamove3_p24),
    ],
)
@given(
    chunks=st.lists(st.tuples(st.binary(max_size=9), st.integers(0, 70), awkward), max_size=8),
    ready=st.booleans(),
)
def test_no_answer_makes_a_session_fire_or_crash(kind, module, chunks, ready):
    session = kind({1: "right_quadriceps", 2: "left_quadriceps"})
    session.ready = ready
    with contextlib.suppress(DeviceError):
        for step, (noise, command, data) in enumerate(chunks):
            framed = module.packet(1, command, bytes(data)) if module else b""
            session.receive(noise + framed, step * 100_000_000)
    if module:
        sent = {body[1] for body in module.packet_reader().bodies(bytes(session.outgoing))}
        assert (32 if module is rehastim2 else 2) not in sent
    else:
        assert session.outgoing.hex() in ("c0", "c0e0000000")


def streaming_qsb():
    qsb = Qsb(EncoderConfig(counts_per_revolution=1000))
    for register, value in ((0x16, 1), (0x15, 15), (0, 0), (3, 3), (4, 0), (11, 0), (12, 4)):
        qsb.receive(b"w %02X %08X 00000001 !\r\n" % (register, value), 0)
    return qsb


@quick
@pytest.mark.parametrize("kind", ["lines", "qsb"])
@given(
    steps=st.lists(
        st.tuples(st.integers(-500, 500), st.binary(max_size=90)), min_size=1, max_size=9
    ),
    first=st.sampled_from([0, 2**31 - 300, -(2**31) + 300]),
    size=st.integers(1, 60),
)
def test_counts_and_clocks_survive_wraps_splits_and_noise(kind, steps, first, size):
    session = Lines(EncoderConfig(counts_per_revolution=1000))
    session.ready = True
    if kind == "qsb":
        session = streaming_qsb()
    stream, count, counts = b"34 56\r\n", first, []
    for index, (step, noise) in enumerate(steps):
        counts.append(count := count + step)
        tick, signed = (4 * index - 10) % 2**32, (count + 2**31) % 2**32 - 2**31
        # A QSB's banner is no noise: it means that the encoder has restarted.
        stream += b"?" + noise.replace(b"\n", b"").replace(b"QSB", b"???") + b"\r\n"
        if kind == "lines":
            stream += b"%d %d\r\n" % (tick, signed)
        else:
            stream += b"s 0E %08X %08X !\r\n" % (count % 2**32, tick)
    for piece in pieces(stream, size):
        session.receive(piece, 0)
    tick_ns = 1000 if kind == "lines" else 1_953_125
    assert [one.device_ns for one in session.readings] == [
        4 * i * tick_ns for i in range(len(steps))
    ]
    turns = [one.shaft_rad / 6.283185307179586 for one in session.readings]
    assert turns == pytest.approx([(count - counts[0]) / 1000 for count in counts])


@pytest.mark.parametrize("period_ms", [25, 50, 100, 300])
def test_a_device_that_never_answers_gets_one_pulse_however_slow_the_host(period_ms):
    session, fired = rehamove3_p24.P24({1: "right_quadriceps"}), 0
    session.ready = True
    with pytest.raises(DeviceError) as failure:
        for period in range(1, 100):
            session.receive(b"", period * period_ms * 1_000_000)
            fired += session.fire([Pulse(1, 100, 20)], period * period_ms * 1_000_000)
    assert failure.value.reason.cause == "stimulator_silent"
    assert fired == 1


@pytest.mark.parametrize(
    ("channels", "interval_ms"), [([1, 2], 8), ([1, 2, 3, 4], 8), ([5, 8], 8), ([4, 5], 16)]
)
def test_a_rehastim2_gets_8_ms_for_each_module_in_use(channels, interval_ms):
    """ScienceMode2 1.24, table 2. Its code counts half milliseconds from 1.5."""
    assert 1.5 + rehastim2.one_shot_list(channels)[3] / 2 == interval_ms
    session = rehastim2.RehaStim2(dict.fromkeys(channels, "a muscle"))
    fired = []
    for time_ms in (0, interval_ms - 1, interval_ms):
        session.unanswered_ns.clear()
        fired.append(session.fire([Pulse(channels[0], 100, 20)], time_ms * 1_000_000))
    assert fired == [True, False, True]


@pytest.mark.parametrize(
    ("kind", "code", "details", "cause", "words"),
    [
        # The codes are those of Smpt_Result, in the vendor's library.
        ("P24", 28, b"\x11\0", "current_not_reached", "left hamstrings (channel 6)"),
        ("P24", 10, b"\x11\0", "electrode", "left hamstrings (channel 6)"),
        ("RehaMove3", 10, b"\x01", "electrode", "left quadriceps (channel 2)"),
        ("RehaMove3", 10, b"\x03", "electrode", "all electrodes"),
        ("RehaMove3", 10, b"", "electrode", "all electrodes"),
        ("P24", 8, b"\x01\0", "stimulator_defect", "high-voltage"),
        ("P24", 16, b"\x01\0", "stimulator_refused", "in time (code 16)"),
        ("P24", 7, b"\x01\0", "stimulator_restarted", "2.4 A"),
        ("RehaMove3", 4, b"\0", "stimulator_refused", "timeout"),
        ("RehaMove3", 99, b"\0", "stimulator_refused", "(code 99). Check its battery"),
    ],
)
def test_a_result_code_gets_advice_that_suits_it_and_the_device(kind, code, details, cause, words):
    session = getattr(rehamove3_p24, kind)({2: "left_quadriceps", 6: "left_hamstrings"})
    session.ready = True
    session.fire([Pulse(2, 100, 20)], 0)
    (number,) = session.unanswered_ns
    with pytest.raises(DeviceError) as failure:
        session.receive(rehamove3_p24.packet(number, 3, bytes([code]) + details), 0)
    assert failure.value.reason.cause == cause
    assert words in failure.value.reason.text
    assert "screen" not in failure.value.reason.text
