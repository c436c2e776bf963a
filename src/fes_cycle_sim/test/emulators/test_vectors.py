"""The emulators against bytes that the vendor's documents and other people's encoders gave."""

import json
import os
from pathlib import Path

import pytest

from fes_cycle_sim.emulators.registry import STIMULATORS
from fes_cycle_sim.emulators.stimulators.frames import Receiver, frame, long_header, short_header

FOLDER = os.environ.get("FES_CYCLE_DEVICE_DATA", Path(__file__).parents[5] / "shared" / "devices")
FILE = Path(FOLDER) / "stimulator_vectors.json"
if not FILE.exists():
    pytest.skip(f"no {FILE.name}; set FES_CYCLE_DEVICE_DATA to its folder", allow_module_level=True)
VECTORS = json.loads(FILE.read_text())["vectors"]
MODELS = {"SM1": "rehastim1", "SM2": "rehastim2", "SM3": "rehamove3", "SM4": "p24"}
STEP_NS = 100_000_000


def cases(protocols, *commands):
    found = [
        pytest.param(MODELS[protocol], vector["args"], vector["hex"], id=f"{protocol}-{index}")
        for index, vector in enumerate(VECTORS)
        for protocol in vector["protocol"].split("+")
        if protocol in protocols and vector["command"] in commands
    ]
    assert found
    return pytest.mark.parametrize(("model", "args", "wire"), found)


def play(model, *steps):
    """Each step is bytes or a fault. Returns the device, and what it sent after the last."""
    device = STIMULATORS[model]()
    for index, step in enumerate(steps):
        device.exchange(b"", index * STEP_NS)
        if isinstance(step, str):
            device.inject(step, index * STEP_NS)
            step = b""
        sent = device.exchange(step, index * STEP_NS) + device.exchange(b"", (index + 1) * STEP_NS)
    return device, sent.hex(" ").upper()


def felt(device):
    return sorted(pulse[1:] for pulse in device.pulses)


def short(*body):
    return frame(bytes(body), short_header)


def long(number, command, *data):
    return frame(bytes([number << 2, command, *data]), long_header)


def one_shot(model, count):
    mask = 2**count - 1
    if model == "rehastim2":
        interval_code = 13 if count <= 4 else 29  # 8 ms for each module
        return [short(0, 2, 0), short(0, 30, 0, mask, 0, interval_code, 0, 0, 0)]
    return [bytes([0x80 + (mask + 9) % 8 * 4, mask >> 2, mask % 4 << 5, 1, 0x10, 0])]


@pytest.mark.parametrize("vector", [vector for vector in VECTORS if "data" in vector])
def test_every_frame_is_read_and_written(vector):
    header = short_header if vector["protocol"] == "SM2" else long_header
    complaints = []
    receiver = Receiver(header, complaints.append)
    *before, heard = map(receiver.hear, bytes.fromhex(vector["hex"]))
    assert heard.intact and not any(before) and not complaints
    assert heard.body[0] >> (0 if header is short_header else 2) == vector["args"]["packet"]
    assert heard.body[2:] == bytes.fromhex(vector["data"])
    assert frame(heard.body, header) == bytes.fromhex(vector["hex"])


@cases(["SM1", "SM2"], "SinglePulse")
def test_single_pulses(model, args, wire):
    handshake = [short(0, 2, 0)] if model == "rehastim2" else []
    device, _ = play(model, *handshake, bytes.fromhex(wire))
    channel, width_us, current_ma = args["channel"], args["width_us"], args["current_ma"]
    too_short = 0 < width_us < 20
    silent = not current_ma or (too_short and model == "rehastim1")
    assert felt(device) == ([] if silent else [(channel, max(width_us, 20), current_ma & ~1)])
    assert bool(device.violations) == (too_short or current_ma % 2 == 1)


@cases(["SM1", "SM2"], "Update", "StartChannelListMode")
def test_list_updates(model, args, wire):
    device, _ = play(model, *one_shot(model, len(args["channels"])), bytes.fromhex(wire))
    assert felt(device) == [
        (channel, width_us, current_ma & ~1)
        for channel, (group, width_us, current_ma) in enumerate(args["channels"], 1)
        for _ in range(group + 1)
        if current_ma
    ]
    assert all("odd current" in violation for violation in device.violations)


@cases(["SM1", "SM2"], "Init", "InitChannelListMode")
def test_inits(model, args, wire):
    if "version" in args:
        assert STIMULATORS[model]().exchange(b"", 0) == bytes.fromhex(wire)
        return
    channels = [bit + 1 for bit in range(8) if args["mask"] >> bit & 1]
    if model == "rehastim1":
        update = bytes([0xA0 + 120 * len(channels) % 32, *[0, 100, 20] * len(channels)])
        device, _ = play(model, bytes.fromhex(wire), update)
    else:
        update = short(9, 32, *[0, 0, 100, 20] * len(channels))
        device, _ = play(model, short(0, 2, 0), bytes.fromhex(wire), update)
    device.exchange(b"", 14 * STEP_NS)
    assert sorted({pulse.channel for pulse in device.pulses}) == channels
    period_ns = 1_000_000 + 500_000 * args["main_code"]
    for channel in channels:
        times_ns = [pulse.time_ns for pulse in device.pulses if pulse.channel == channel]
        passes = 1 + args["n_factor"] * (args["lf_mask"] >> channel - 1 & 1)
        if not args["main_code"] or passes * period_ns > 12 * STEP_NS:
            assert len(times_ns) == 1
        else:
            assert times_ns[1] - times_ns[0] == passes * period_ns
    assert not device.violations


@cases(["SM3", "SM4"], "Ll_channel_config")
def test_low_level_pulses(model, args, wire):
    device, _ = play(model, long(0, 0, 0), bytes.fromhex(wire))
    channel = 1 + args["channel_index"] + 4 * args.get("connector", 0)
    assert felt(device) == [(channel, *args["points"][0])]
    assert not device.violations


@cases(["SM3", "SM4"], "Ml_update")
def test_mid_level_updates(model, args, wire):
    device, _ = play(model, long(0, 30, 0), bytes.fromhex(wire))
    for train in args["channels"]:
        pulses = [pulse for pulse in device.pulses if pulse.channel == train["index"] + 1]
        width_us, current_ma = train["points"][0]
        if current_ma:
            assert pulses[-1][2:] == (width_us, current_ma)
            assert pulses[-1].time_ns - pulses[-2].time_ns == train["period_ms"] * 1_000_000
            assert sum(pulse.current_ma < current_ma for pulse in pulses) == train["ramp"]
        else:
            assert not pulses
    assert not device.violations


@cases(["SM1"], "Ack")
def test_one_byte_answers(model, args, wire):
    steps = {
        "Init": ["98 00 60 00 30 30"],
        "Update": ["98 00 60 00 30 30", "A0 00 00 00 00 00 00"],
        "Stop": ["C0"],
        "SinglePulse": ["E2 21 48 78" if args["ok"] else "E3 21 48 78"],
    }[args["of"]]
    assert play(model, *map(bytes.fromhex, steps))[1] == wire


@cases(["SM2"], "StartChannelListModeAck")
def test_answers_to_updates(model, args, wire):
    start = one_shot(model, 1)[: 1 if args["result"] else 2]
    assert play(model, *start, short(args["packet"], 32, 0, 0, 0, 0))[1] == wire


HELLO, LIST = one_shot("rehastim2", 1)
UPDATE = short(0, 32, 0, 0, 200, 20)
SINGLE = short(7, 36, 0, 0, 200, 20)
POINTS = bytes.fromhex("0C855000 0644B000 0C841000")  # 200 us at 20 mA.
TRAIN = bytes([0x20, 0, 100]) + POINTS
WEAK_TRAIN = bytes([0x20, 0, 100]) + bytes.fromhex("06450000 0644B000 06446000")  # 10 mA.
MID_LEVEL = long(0, 30, 0)
THREE_INITS = [b""] * 11


@pytest.mark.parametrize(
    ("protocol", "command", "steps"),
    [
        ("SM2", "InitChannelListModeAck", [HELLO, short(1, 30, 0, 3, 0, 13, 0, 0, 0)]),
        ("SM2", "StopChannelListModeAck", [HELLO, short(5, 34)]),
        ("SM2", "SinglePulseAck", [HELLO, short(6, 10) + SINGLE]),
        ("SM2", "GetStimulationModeAck", [HELLO, LIST, UPDATE, short(1, 10)]),
        ("SM2", "UnknownCommand", [HELLO, short(9, 99)]),
        ("SM2", "StimulationError", [*THREE_INITS, short(2, 2, 0), LIST, "emergency_switch"]),
        ("SM2", "StimulationError", [*THREE_INITS, short(2, 2, 0), "electrode", SINGLE]),
        ("SM3", "Get_stim_status_ack", ["left_running", long(1, 62)]),
        ("SM4", "Get_stim_status_ack", ["left_running", long(1, 62)]),
        ("SM3", "Ml_update_ack", [long(4, 32, 1, *TRAIN)]),
        ("SM3", "Ll_channel_config_ack", [long(0, 0, 0), "electrode", long(1, 2, 0xA2, *POINTS)]),
        ("SM4", "Ll_channel_config_ack", [long(0, 0, 0), "electrode", long(3, 2, 0xB2, *POINTS)]),
        (
            "SM3",
            "Ml_get_current_data_ack",
            [MID_LEVEL, "electrode", long(1, 32, 3, *WEAK_TRAIN, *TRAIN), long(2, 36, 2)],
        ),
    ],
)
def test_other_answers(protocol, command, steps):
    _, sent = play(MODELS[protocol], *steps)
    assert any(
        vector["hex"] in sent
        for vector in VECTORS
        if protocol in vector["protocol"] and vector["command"] == command
    )
