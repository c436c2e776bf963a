"""Feeds a recording to the controller node, one sample at a time, under a new ride id.

No gate knows that id, so nothing that a replay publishes can fire a pulse.
"""

import itertools
import json
import time
from collections import deque
from pathlib import Path

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Choices
from fes_cycle_analysis.replay.steps import Step, recorded_pulses, replay_steps
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.errors import InputError
from fes_cycle_core.network.dds_profile import SOUGHT_ALWAYS_S
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Outlet
from fes_cycle_core.signals import (
    ControllerState,
    Ending,
    Health,
    Reply,
    RideStatus,
    Stimulation,
)
from fes_cycle_core.timing import HEARTBEAT_HZ, Metronome
from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS
from fes_cycle_description.config.resolve import fingerprint
from fes_cycle_description.config.ros_parameters import ConfiguredNode

_LONGEST_WAIT_NS = 30 * SECOND_NS
_LONGEST_ANSWER_NS = 5 * SECOND_NS
_LAST_STATUS_REPEATS = 10
# A stamp of zero means "unknown" in ROS, and the greetings need room before the first sample.
_EARLIEST_NS = SECOND_NS


class PlayerNode(ConfiguredNode):
    """Leads a replay, in place of the supervisor and the encoder."""

    name = "player"
    leads = True
    sought_s = SOUGHT_ALWAYS_S
    wakes_on_messages = True

    def __init__(self) -> None:
        super().__init__()
        path = self.graph_value("recording", Path(), "The recording to replay.")
        choices = self.graph_value("choices", "{}", "Its topic, columns and units, as JSON.")
        self._speed = self.graph_value("speed", 1.0, "1 is as recorded, and 0 is flat out.")
        self._unready = set(self.awaited_nodes())
        self._external = self.external_nodes()
        if path == Path():
            raise InputError("Name the recording to replay, with -p graph.recording:=PATH.")
        self._recording = read_recording(path, _parse_choices(choices))
        crank = self._recording.tables[topics.CRANK]
        if crank["stamp_ns"][0] < _EARLIEST_NS:
            crank["stamp_ns"] = crank["stamp_ns"] - crank["stamp_ns"][0] + _EARLIEST_NS
        published = (
            topics.CRANK,
            topics.DESIRED,
            topics.STATUS,
            topics.APPLIED,
            topics.RIDER,
            topics.CLOCK,
        )
        self._outlets = {topic: Outlet(self.ros, topic) for topic in published}
        self._motor = Outlet(self.ros, topics.MOTOR_STATE) if self.config.motor.kind else None
        self._answered_ns = 0
        self._ending: Ending | None = None
        self.waiter.listen(topics.CONTROLLER, self._hear_answer)
        self.waiter.listen(topics.DIAGNOSTICS, self._hear_health)
        self.serve(topics.STOP, self._stop)

    @property
    def done(self) -> bool:
        return self.interrupted or self._ending is not None

    def run(self) -> None:
        steps = replay_steps(self._recording, self.config, self.ride_id)
        first = next(steps)
        self._greet(first)
        pulses = self._recorded_pulses()
        heartbeat = Metronome(HEARTBEAT_HZ, first.crank.stamp_ns)
        begun_ns = now_ns()
        for crank, desired, status, motor, rider in itertools.chain([first], steps):
            ahead_ns = (crank.stamp_ns - first.crank.stamp_ns) / self._speed if self._speed else 0
            while not self.done and (early_ns := begun_ns + ahead_ns - now_ns()) > 0:
                self.wait(min(early_ns / SECOND_NS, 0.1))
            if self.done:
                return
            self._outlets[topics.CLOCK].send(crank.stamp_ns)
            while pulses and pulses[0].stamp_ns <= crank.stamp_ns:
                self._outlets[topics.APPLIED].send(pulses.popleft())
            changed = status.state != self.status.state
            if heartbeat.beat(crank.stamp_ns) or changed:
                self._announce(status)
            if self._motor:
                self._motor.send(motor)
            if rider:
                self._outlets[topics.RIDER].send(rider)
            self._outlets[topics.DESIRED].send(desired)
            self._outlets[topics.CRANK].send(crank)
            self._await_answer(crank.stamp_ns)
            self.status = status
        self._end("replayed", Cause.REPLAY_COMPLETED)

    def wait(self, timeout_s: float) -> None:
        super().wait(timeout_s)
        self.answer_requests()

    def exit_health(self) -> None:
        return None

    def close(self) -> None:
        ending = self._end("stop", Cause.REPLAY_STOPPED)
        for _ in range(_LAST_STATUS_REPEATS):
            last = self.status._replace(stamp_ns=self.status.stamp_ns + 1)
            self._announce(last.finished(ending))
            time.sleep(1 / HEARTBEAT_HZ)

    def _greet(self, first: Step) -> None:
        """Repeats the first sample, idle and a little earlier, until every node has heard it."""
        deadline_ns = now_ns() + _LONGEST_WAIT_NS
        stamp_ns = first.crank.stamp_ns - MILLISECOND_NS
        while not self.done and (self._unready or not self._answered_ns):
            if self.beat.beat(now_ns()):
                stamp_ns += 1
                idle = RideStatus(stamp_ns, self.ride_id, "idle")
                self._announce(idle.because(Cause.STARTING_UP.reason()))
                self._outlets[topics.DESIRED].send(first.desired._replace(stamp_ns=stamp_ns))
                self._outlets[topics.CRANK].send(first.crank._replace(stamp_ns=stamp_ns))
            self.wait(1 / HEARTBEAT_HZ)
            if now_ns() > deadline_ns:
                self._end("fault", Cause.REPLAY_NOT_STARTED)

    def _recorded_pulses(self) -> deque[Stimulation]:
        """The pulses to publish again. Other settings or controllers would give others."""
        recording = self._recording
        same = recording.config and fingerprint(recording.config) == self.fingerprint
        if not same or self._external or "controller" in recording.external:
            return deque()
        return recorded_pulses(recording, self.ride_id)

    def _announce(self, status: RideStatus) -> None:
        self.status = status
        self._outlets[topics.STATUS].send(status)

    def _await_answer(self, stamp_ns: int) -> None:
        deadline_ns = now_ns() + _LONGEST_ANSWER_NS
        while not self.done and self._answered_ns < stamp_ns:
            self.wait(0.1)
            if now_ns() > deadline_ns:
                self._end("fault", Cause.REPLAY_UNANSWERED)

    def _hear_answer(self, state: ControllerState) -> None:
        if state.ride_id == self.ride_id:
            self._answered_ns = state.stamp_ns

    def _hear_health(self, health: Health) -> None:
        if health.ride_id == self.ride_id and health.level == "ok":
            self._unready.discard(health.node)

    def _end(self, end_reason: str, cause: Cause) -> Ending:
        """The first ending is kept."""
        self._ending = self._ending or Ending(end_reason, cause.reason())
        return self._ending

    def _stop(self, _: object) -> Reply:
        return Reply(True, self._end("stop", Cause.REPLAY_STOPPED).reason.text)


def _parse_choices(text: str) -> Choices:
    try:
        return Choices(**json.loads(text))
    except (ValueError, TypeError):
        fields = ", ".join(Choices._fields)
        raise InputError(f"graph.choices must be a JSON object with any of {fields}.") from None


main = PlayerNode.main

if __name__ == "__main__":
    raise SystemExit(main())
