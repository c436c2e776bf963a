"""Publishes each crank sample as soon as it arrives."""

from typing import Any

from fes_cycle_core import topics
from fes_cycle_core.devices import ENCODER
from fes_cycle_core.network.dds_profile import SOUGHT_ALWAYS_S
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Outlet
from fes_cycle_core.signals import CrankState, Diagnosis, Reply, RideStatus
from fes_cycle_core.timing import HOUSEKEEPING_HZ, Metronome
from fes_cycle_description.config.required import require_given
from fes_cycle_description.config.ros_parameters import ConfiguredNode
from fes_cycle_drivers.encoders.driver import MotorEncoder, SerialEncoder, TopicEncoder


class EncoderNode(ConfiguredNode):
    """Runs the encoder's driver, and serves the requests to zero and check it."""

    name = ENCODER.role
    priority = 15
    sought_s = SOUGHT_ALWAYS_S
    requests_hz = HOUSEKEEPING_HZ

    def __init__(self) -> None:
        super().__init__()
        require_given(self.settings, only_for=ENCODER)
        self.beat = Metronome(HOUSEKEEPING_HZ, now_ns())
        self._cranks = Outlet(self.ros, topics.CRANK)
        self._encoder: SerialEncoder | TopicEncoder | MotorEncoder
        if (settings := self.config.encoder).kind == "topic":
            self.wakes_on_messages = True
            self._encoder = TopicEncoder(self.config, self.ride_id)
            self.waiter.listen(topics.crank_source(settings.topic, settings.message), self._poll)
        elif settings.kind == "motor":
            self.wakes_on_messages = True
            self._encoder = MotorEncoder(self.config, self.ride_id)
            self.waiter.listen(topics.MOTOR_STATE, self._poll)
        else:
            self._encoder = SerialEncoder(self.config, self.ride_id)
        self.serve(topics.ZERO, self._zero)
        self.serve(topics.CHECK_TURN, self._check_turn)

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        if status.state == "running":
            self._encoder.note_riding()

    def filenos(self) -> list[int]:
        return (
            self._encoder.connection.filenos() if isinstance(self._encoder, SerialEncoder) else []
        )

    def readable(self) -> None:
        self._poll(None)

    def tick(self) -> None:
        self._poll(None)

    def health(self) -> Diagnosis:
        return self._encoder.health()

    def close(self) -> None:
        if isinstance(self._encoder, SerialEncoder):
            self._encoder.connection.send_stop()
            self._encoder.connection.close()

    def _poll(self, message: Any | None) -> None:
        states: list[CrankState]
        if isinstance(self._encoder, SerialEncoder):
            states = self._encoder.poll(self._encoder.connection.read(), now_ns())
        else:
            states = self._encoder.hear(message, now_ns())
        for state in states:
            self._cranks.send(state)
        if not states:
            self.report_health()

    def _zero(self, request: Any) -> Reply:
        self.read_statuses()
        return self._encoder.zero(request.angle_deg, running=self.status.state == "running")

    def _check_turn(self, _: Any) -> Reply:
        self.read_statuses()
        return self._encoder.check_turn()


main = EncoderNode.main

if __name__ == "__main__":
    raise SystemExit(main())
