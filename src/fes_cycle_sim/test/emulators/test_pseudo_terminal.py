import contextlib
import select

import pytest
import serial

from fes_cycle_sim.emulators.pseudo_terminal import PseudoTerminal
from fes_cycle_sim.emulators.registry import ENCODERS, STIMULATORS

SECOND_NS = 1_000_000_000
PATIENCE_S = 5


@pytest.fixture
def attach(tmp_path):
    with contextlib.ExitStack() as stack:
        yield lambda device: stack.enter_context(
            contextlib.closing(PseudoTerminal(tmp_path / "port", device))
        )


def open_port(terminal, baud, **options):
    return serial.Serial(str(terminal.link), baud, timeout=PATIENCE_S, exclusive=True, **options)


def deliver(terminal, port, data, now_ns):
    port.write(data)
    assert select.select([terminal], [], [], PATIENCE_S)[0]
    terminal.serve(now_ns)
    terminal.serve(now_ns + SECOND_NS // 10)


def test_a_host_can_come_and_go_and_the_terminal_is_quiet_between(attach):
    terminal = attach(STIMULATORS["rehastim1"]())
    for visit in range(3):
        assert not select.select([terminal], [], [], 0)[0]
        with open_port(terminal, 115200, stopbits=2, rtscts=True) as port:
            deliver(terminal, port, b"\xe2\x21\x48\x78", visit * SECOND_NS)
            assert port.read(1) == b"\xc1"
    assert len(terminal.device.pulses) == 3 and not terminal.device.violations


def test_it_can_be_reopened_with_even_parity(attach):
    terminal = attach(STIMULATORS["rehastim2"]())
    for visit in range(4):
        with open_port(terminal, 460800, parity="E") as port:
            terminal.serve(visit * SECOND_NS // 2)
            assert port.read(9)[5:] == bytes([visit, 1, 1, 0x0F])


@pytest.mark.parametrize(
    ("model", "baud", "stop_bits", "violation", "answered"),
    [
        ("rehamove3", 3_000_000, 2, None, True),
        ("rehamove3", 3_000_000, 1, "wrong stop bits", True),
        ("rehamove3", 460_800, 2, "wrong line speed", False),
        ("p24", 9600, 1, None, True),
    ],
)
def test_line_settings(attach, model, baud, stop_bits, violation, answered):
    terminal = attach(STIMULATORS[model]())
    with open_port(terminal, baud, stopbits=stop_bits) as port:
        deliver(terminal, port, bytes.fromhex("F0 8155 8159 819C 8178 0804 0F"), 0)
        assert bool(select.select([port], [], [], PATIENCE_S if answered else 0)[0]) == answered
    kinds = [text.partition(":")[0] for text in terminal.device.violations]
    assert kinds == ([violation] if violation else [])


def test_a_listener_at_the_wrong_speed_reads_nothing_useful(attach):
    terminal = attach(ENCODERS["lines"](lambda: 0))
    with open_port(terminal, 9600) as port:
        terminal.serve(0)
        assert port.read(8) == bytes(8)


def test_unread_output_is_neither_echoed_nor_waited_for(attach):
    terminal = attach(ENCODERS["lines"](lambda: 0))
    for second in range(100):  # Several times what the kernel will hold.
        terminal.serve(second * SECOND_NS)
    with open_port(terminal, 115200) as port:
        terminal.serve(100 * SECOND_NS)
        assert int(port.readline().split()[0]) > 98_000_000
    assert not terminal.device.violations


def test_unplugging_breaks_the_port_and_plugging_makes_a_new_one(attach):
    terminal = attach(STIMULATORS["rehastim1"]())
    terminal.device.inject("left_running", 0)
    with open_port(terminal, 115200, stopbits=2) as port:
        terminal.close()
        terminal.serve(SECOND_NS)
        assert terminal.fileno() is None and not terminal.link.is_symlink()
        assert len(terminal.device.pulses) == 80
        with pytest.raises(serial.SerialException):
            port.read(1)
    terminal.plug()
    with open_port(terminal, 115200, stopbits=2) as port:
        deliver(terminal, port, b"\xc0", SECOND_NS)
        assert port.read(1) == b"\x81"


def test_it_replaces_a_stale_link_but_never_a_file(attach, tmp_path):
    (tmp_path / "port").symlink_to(tmp_path / "gone")
    terminal = attach(STIMULATORS["p24"]())
    assert terminal.link.is_char_device()
    terminal.close()
    terminal.link.write_text("precious")
    with pytest.raises(FileExistsError):
        terminal.plug()
    terminal.close()
    assert terminal.link.read_text() == "precious"
