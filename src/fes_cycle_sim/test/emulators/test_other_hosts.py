"""Other people's drivers, written for the real devices, against the emulators.

Each runs in a process of its own, because they wait without limit and leave threads behind.
"""

import contextlib
import select
import subprocess
import sys
import time

import pytest

from fes_cycle_sim.emulators.pseudo_terminal import PseudoTerminal
from fes_cycle_sim.emulators.registry import STIMULATORS

PATIENCE_S = 60

P24_HOST = """
import asyncio, sys
import science_mode_4 as sm

async def main():
    connection = sm.SerialPortConnection(sys.argv[1])
    connection.open()
    device = sm.DeviceP24(connection)
    await device.initialize()
    print(device.get_layer_general().device_id)

    def shape(width_us, current_ma):
        pairs = (width_us, current_ma), (100, 0), (width_us, -current_ma)
        return [sm.ChannelPoint(*pair) for pair in pairs]

    low = device.get_layer_low_level()
    await low.init(sm.LowLevelMode.NO_MEASUREMENT, sm.LowLevelHighVoltageSource.STANDARD)
    for index in range(70):  # Past the wrap of the packet numbers.
        channel, connector = sm.Channel(index % 4), sm.Connector(index // 4 % 2)
        low.send_channel_config(True, channel, connector, shape(200 + index, 20.5))
        while not (ack := device.packet_buffer.get_packet_from_buffer()):
            await asyncio.sleep(0.001)
        assert ack.result == sm.ResultAndError.NO_ERROR
    await low.stop()

    mid = device.get_layer_mid_level()
    await mid.init(True)
    await mid.update([sm.MidLevelChannelConfiguration(True, 0, 25, shape(300, 40))])
    await asyncio.sleep(0.1)
    _, running, _ = await mid.get_current_data()
    print(*map(int, running))
    await mid.stop()

asyncio.run(main())
"""

REHASTIM2_HOST = """
import sys
from pysciencemode import Channel, Device, Modes, Rehastim2

def channel(number, width_us, current_ma):
    return Channel(Modes.SINGLE, number, current_ma, width_us, device_type=Device.Rehastim2)

stimulator = Rehastim2(sys.argv[1])
# It escapes every one of these widths and currents but the 60.
stimulator.init_channel(25, [channel(1, 240, 10), channel(6, 385, 60)], inter_pulse_interval=16)
stimulator.start_stimulation(stimulation_duration=0.2)
stimulator.end_stimulation()
stimulator.disconnect()
stimulator.close_port()
"""


def serve(model, script, link):
    device = STIMULATORS[model]()
    command = [sys.executable, "-c", script, link]
    with (
        contextlib.closing(PseudoTerminal(link, device)) as terminal,
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as host,
    ):
        deadline_s = time.monotonic() + PATIENCE_S
        try:
            while host.poll() is None and time.monotonic() < deadline_s:
                select.select([terminal], [], [], 0.002)
                terminal.serve(time.monotonic_ns())
        finally:
            host.kill()
        assert host.wait() == 0
        return device, host.stdout.read()


def test_science_mode_4_drives_the_p24_at_both_levels(tmp_path):
    pytest.importorskip("science_mode_4")
    device, printed = serve("p24", P24_HOST, tmp_path / "port")
    felt = [pulse[1:] for pulse in device.pulses]
    assert felt[:70] == [(1 + index % 8, 200 + index, 20.5) for index in range(70)]
    assert set(felt[70:]) == {(1, 300, 40)}
    assert "EMULATED24\n1 0 0 0 0 0 0 0\n" in printed
    assert not device.violations and device.due_ns() is None


def test_pysciencemode_drives_the_rehastim2(tmp_path):
    pytest.importorskip("pysciencemode")
    device, _ = serve("rehastim2", REHASTIM2_HOST, tmp_path / "port")
    assert {pulse[1:] for pulse in device.pulses} == {(1, 240, 10), (6, 385, 60)}
    assert device.pulses[2].time_ns - device.pulses[0].time_ns == 25_000_000
    assert not device.violations
