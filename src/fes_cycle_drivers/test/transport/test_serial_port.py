"""Opening real ports, which here are pseudo-terminals."""

import os
import termios
import threading

import pytest

from fes_cycle_drivers.transport.protocol import DeviceError, SerialSettings
from fes_cycle_drivers.transport.serial_port import SerialPort, latency_warning, port_objection


@pytest.fixture
def path():
    ends = os.openpty()
    yield os.ttyname(ends[1])
    for end in ends:
        os.close(end)


def test_a_port_is_ours_alone_until_closed(path):
    first = SerialPort("stimulator", path, SerialSettings(115_200))
    with pytest.raises(DeviceError, match="Another program has the stimulator's port"):
        SerialPort("stimulator", path, SerialSettings(115_200))
    first.close()
    SerialPort("stimulator", path, SerialSettings(115_200)).close()


def test_a_port_that_takes_no_more_is_an_error_and_not_a_wait(path):
    port = SerialPort("stimulator", path, SerialSettings(115_200))
    with pytest.raises(DeviceError, match="USB cable"):
        for _ in range(1000):
            port.write(bytes(1000))
    assert not port.is_open


def test_a_missing_or_wrong_path_says_how_to_mend_it(tmp_path):
    assert "Plug in the encoder" in port_objection("encoder", str(tmp_path / "absent")).text
    assert "not a serial port" in port_objection("encoder", str(tmp_path)).text


def test_no_permission_names_the_group_to_join(path):
    os.chmod(path, 0)  # noqa: PTH101
    user = os.geteuid()
    try:
        os.seteuid(user or 65534)
        assert "sudo usermod -aG" in port_objection("encoder", path).text
    finally:
        os.seteuid(user)


@pytest.mark.parametrize(("latency_ms", "warned"), [(16, True), (1, False)])
def test_a_slow_latency_timer_is_named(tmp_path, latency_ms, warned):
    (tmp_path / "ttyUSB3").mkdir()
    (tmp_path / "ttyUSB3/latency_timer").write_text(f"{latency_ms}\n")
    (tmp_path / "by-id").symlink_to(tmp_path / "ttyUSB3")
    warning = latency_warning("encoder", str(tmp_path / "by-id"), tmp_path)
    assert (
        f"echo 1 | sudo tee {tmp_path}/ttyUSB3/latency_timer" in (warning.text if warning else "")
    ) == warned


def test_closing_does_not_wait_for_bytes_that_cannot_leave(path, monkeypatch):
    """Linux would, for 30 s. A pseudo-terminal never does, so the wait is put in here."""
    port = SerialPort("stimulator", path, SerialSettings(115_200, rts_cts=True))
    close, let_go, closed = port._port.close, threading.Event(), threading.Event()
    monkeypatch.setattr(port._port, "close", lambda: (let_go.wait(30), close(), closed.set()))
    descriptor = port.fileno()
    port.close()
    assert not (port.is_open or closed.is_set())
    assert not termios.tcgetattr(descriptor)[2] & termios.CRTSCTS
    let_go.set()
    assert closed.wait(30)
