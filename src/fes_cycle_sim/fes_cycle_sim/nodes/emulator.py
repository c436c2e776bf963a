"""Runs the emulated devices in real time. Like real ones, they serve any ride."""

import contextlib
import json
import time
from pathlib import Path
from typing import Any

from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.errors import InputError
from fes_cycle_core.ros.messages import ros_type, to_message
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Outlet
from fes_cycle_core.signals import WELL, Diagnosis, Joints, Reply, RideStatus
from fes_cycle_core.timing import Metronome
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.ros_parameters import ConfiguredNode
from fes_cycle_sim.emulated_devices import EmulatedDevices
from fes_cycle_sim.emulators.encoders.imu import crank_orientation

_ZERO_HZ = 5.0


class EmulatorNode(ConfiguredNode):
    """Serves the emulators' ports, and the request to inject a fault."""

    name = "emulator"
    # As high as the stimulator's, since a real device is never held up by this computer.
    priority = 20
    requests_hz = 20.0

    def __init__(self) -> None:
        super().__init__()
        self._folder = self.graph_value("ports", Path("ports"), "A new folder for the ports.")
        self._zeroes = self.graph_value(
            "zeroes", True, "Zero and check the crank, as an operator would."
        )
        log = self.graph_value(
            "log", "", "A file that gets each pulse, torque and fault, as JSON lines."
        )
        self._log = Path(log).open("a", buffering=1) if log else None  # noqa: SIM115
        try:
            self._folder.mkdir(mode=0o700)
        except OSError as error:
            raise InputError(f"Cannot make {self._folder}: {error.strerror}.") from None
        self._devices = EmulatedDevices(self.config, self._folder, now_ns())
        self._zero, self._check_turn = (
            self.ros.create_client(ros_type(it.type_name), it.name)
            for it in (topics.ZERO, topics.CHECK_TURN)
        )
        self._shaft_nm = 0.0
        self._zero_beat = Metronome(_ZERO_HZ, now_ns())
        self._source: Outlet | None = None
        if (encoder := self.config.encoder).kind == "topic":
            self._source = Outlet(self.ros, topics.crank_source(encoder.topic, encoder.message))
            self.beat = Metronome(self.config.sim.sample_rate_hz, now_ns())
        self.serve(topics.INJECT, self._inject)

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self._devices.hear_status(status)
        if self._zeroes and self._zero_beat.beat(now_ns):
            self._devices.prepare_crank(
                status,
                lambda deg: self._zero.call_async(self._zero.srv_type.Request(angle_deg=deg)),
                lambda: self._check_turn.call_async(self._check_turn.srv_type.Request()),
            )

    def filenos(self) -> list[int]:
        return self._devices.filenos()

    def wait(self, timeout_s: float) -> None:
        waits_s = ((due_ns - now_ns()) / SECOND_NS for due_ns in self._devices.due_ns())
        super().wait(max(0.0, min([timeout_s, *waits_s])))
        self._served_ns = now_ns()
        for pulse in self._devices.serve(self._served_ns):
            self._note(pulse.time_ns, pulse=(pulse.channel, pulse.width_us, pulse.current_ma))
        if (drivetrain := self._devices.plant.drivetrain) and drivetrain.shaft_nm != self._shaft_nm:
            self._shaft_nm = drivetrain.shaft_nm
            self._note(self._served_ns, shaft_nm=self._shaft_nm)

    def tick(self) -> None:
        if self._source:
            self._source.send(self._crank_message())

    def health(self) -> Diagnosis:
        if violations := self._devices.violations:
            return Diagnosis.of("error", Cause.PROTOCOL_VIOLATION.reason(violation=violations[0]))
        return WELL

    def close(self) -> None:
        # The drivers' last stops are still on their way.
        deadline_ns = now_ns() + SECOND_NS // 4
        while now_ns() < deadline_ns:
            self._devices.serve(now_ns())
            time.sleep(0.01)
        self._note(now_ns(), violations=self._devices.violations)
        self._devices.close()
        with contextlib.suppress(OSError):
            self._folder.rmdir()

    def _inject(self, request: Any) -> Reply:
        self._note(injected_ns := now_ns(), fault=request.fault)
        return self._devices.inject(request.fault, injected_ns)

    def _note(self, time_ns: int, **event: object) -> None:
        """On the monotonic clock, which every process of a computer shares."""
        if self._log:
            monotonic_ns = time_ns - now_ns() + time.monotonic_ns()
            print(json.dumps({"monotonic_ns": monotonic_ns, **event}), file=self._log)

    def _crank_message(self) -> Any:
        encoder, shaft_rad = self.config.encoder, self._devices.shaft_rad
        joints = to_message(topics.JOINTS, Joints(self._served_ns, {encoder.joint: shaft_rad}))
        if encoder.message != "imu":
            return joints
        imu = ros_type(topics.IMU_TYPE)(header=joints.header)
        pose = imu.orientation
        pose.w, pose.x, pose.y, pose.z = crank_orientation(
            encoder.axis, shaft_rad, self._devices.plant.time_s
        )
        return imu


main = EmulatorNode.main

if __name__ == "__main__":
    raise SystemExit(main())
