"""The paper's three endings, and the refusal of a start that would stall."""

import math

import pytest

from fes_cycle_control.supervision.supervisor import Supervisor
from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import ControllerState, CrankState, DesiredCrank
from fes_cycle_description.config.schema import Config

STEP_S = 0.02


class HandTurned:
    """A supervisor whose nodes are all alive, and a crank turned by hand."""

    def __init__(self, angle_deg=255, zeroed=True, unattended=False, **ride):
        self.supervisor = Supervisor(
            Config(ride=ride, trajectory={"cadence_rpm": 60}), "ride", [], unattended
        )
        self.now_ns, self._angle_rad, self._zeroed = 0, math.radians(angle_deg), zeroed
        self.turn(STEP_S, cadence_rpm=0)

    def start(self):
        reply = self.supervisor.start(self.now_ns)
        # No legs move so evenly, and these tests are not about that. So the observer sees nothing.
        self.supervisor._observer._weigh = lambda *given: None
        return reply

    def turn(self, seconds, cadence_rpm=60, ending="", start_count=1, asked_us=0.0):
        supervisor, cadence_rad_s = self.supervisor, cadence_rpm * math.tau / 60
        for _ in range(round(seconds / STEP_S)):
            self.now_ns = now_ns = self.now_ns + round(STEP_S * 1e9)
            self._angle_rad += cadence_rad_s * STEP_S
            crank = CrankState(
                now_ns, "ride", self._angle_rad, cadence_rad_s, self._zeroed, "passed"
            )
            supervisor.hear("encoder", crank, now_ns)
            supervisor.hear(
                "controller",
                ControllerState(
                    now_ns,
                    "ride",
                    start_count,
                    True,
                    *[0.0] * 7,
                    -asked_us,
                    "left_quadriceps",
                    ending,
                ),
                now_ns,
            )
            desired = DesiredCrank(now_ns, "ride", start_count, self._angle_rad, math.tau, 0.0)
            supervisor.hear("trajectory", desired, now_ns)
            supervisor.watchdog.hear("stimulator", "ride", now_ns, now_ns)
            status = supervisor.status(now_ns)
        return status


def running(**ride):
    hand = HandTurned(**ride)
    assert hand.start().success
    return hand


def test_the_default_ride_ends_at_90_revolutions():
    hand = running()
    assert hand.turn(89.98).state == "running"
    status = hand.turn(0.04)
    assert (status.state, status.end_reason) == ("finished", "revolutions")
    assert status.cause == "revolutions_completed"
    assert status.revolutions == pytest.approx(90, abs=0.021)


def test_a_timed_ride_does_not_count_a_pause():
    hand = running(duration_s=3)
    hand.turn(1)
    hand.supervisor.machine.pause()
    hand.turn(10)
    assert hand.start().success
    assert hand.turn(1.98).state == "running"
    status = hand.turn(0.02)
    assert (status.state, status.end_reason) == ("finished", "duration")
    assert (status.elapsed_s, status.revolutions) == pytest.approx((3, 3))


def test_a_pulse_that_creeps_up_to_its_ceiling_ends_the_ride_at_once_and_names_the_muscle():
    hand = running()
    hand.turn(7.5, asked_us=380)
    status = hand.turn(STEP_S, ending="saturation", asked_us=400)
    assert (status.state, status.end_reason) == ("finished", "saturation")
    assert status.cause == "saturation"
    assert "left quadriceps" in status.reason


def test_a_sudden_call_for_the_ceiling_is_not_tiredness():
    hand = running()
    hand.turn(7.5, asked_us=200)
    assert hand.turn(1, ending="saturation", asked_us=400).state == "running"


def test_a_start_at_the_ceiling_goes_on_while_it_gains_and_is_not_called_tired_if_it_fails():
    hand = running()
    for cadence_rpm in range(20, 50):
        assert hand.turn(0.5, cadence_rpm, "saturation", asked_us=400).state == "running"
    status = hand.turn(5, 49, "saturation", asked_us=400)
    assert (status.end_reason, status.cause) == ("saturation", "saturation_at_start")
    assert "tired" not in status.reason


@pytest.mark.parametrize(("loss_rpm", "state"), [(0, "running"), (0.01, "finished")])
def test_below_the_target_at_the_ceiling_only_a_fading_crank_is_tired(loss_rpm, state):
    hand = running()
    hand.turn(7.5, asked_us=200)
    for step in range(120):
        hand.turn(STEP_S, 60 - step / 20, asked_us=200)
    for step in range(500):
        status = hand.turn(STEP_S, 54 - loss_rpm * step, "saturation", asked_us=400)
    assert status.state == state
    assert hand.turn(30, 54, "saturation", asked_us=400).cause == "saturation"


@pytest.mark.parametrize("ending", ["saturation", "fatigue"])
def test_a_labs_law_may_end_a_ride_below_the_ceilings(ending):
    assert running().turn(STEP_S, ending=ending, asked_us=100).end_reason == ending


@pytest.mark.parametrize(("turns", "cause"), [(0.9, "did_not_get_going"), (1.1, "stalled")])
def test_a_halt_in_the_first_turn_is_a_failed_start(turns, cause):
    hand = running()
    hand.turn(turns)
    status = hand.turn(0.4, cadence_rpm=0)
    assert (status.state, status.cause) == ("fault", cause)


@pytest.mark.parametrize(("stop", "state"), [(False, "running"), (True, "finished")])
def test_saturation_is_ridden_through_if_asked(stop, state):
    assert running(stop_on_saturation=stop).turn(1, ending="saturation").state == state


def test_saturation_from_an_earlier_start_is_ignored():
    assert running().turn(1, ending="saturation", start_count=0).state == "running"


def test_a_stop_ends_the_ride_for_good():
    hand = running(revolutions=2)
    hand.turn(1)
    assert hand.supervisor.stop().success
    assert not hand.start().success
    status = hand.turn(2, ending="saturation")
    assert (status.state, status.end_reason) == ("finished", "stop")


def test_a_late_start_is_refused_until_the_crank_is_turned_as_advised():
    hand = HandTurned(angle_deg=320)
    reply = hand.start()
    assert not reply.success
    assert "Turn it 58° back, to 262°" in reply.message
    hand.turn(1, cadence_rpm=-67 / 6)
    status = hand.turn(STEP_S, cadence_rpm=0)
    assert (status.state, status.cause) == ("idle", "ready")
    assert hand.start().success


def test_a_crank_without_a_zero_cannot_start():
    hand = HandTurned(zeroed=False)
    assert hand.turn(STEP_S, cadence_rpm=0).cause == "not_zeroed"
    reply = hand.start()
    assert not reply.success
    assert "not zeroed" in reply.message


def test_an_unattended_ride_gives_up_on_a_bad_start():
    status = HandTurned(angle_deg=320, unattended=True).turn(31, cadence_rpm=0)
    assert (status.state, status.end_reason, status.start_count) == ("finished", "fault", 0)
    assert status.cause == "misplaced"
    assert status.reason.startswith("The ride could not start. From 320°")


def test_a_second_publisher_faults_at_once_and_a_simulation_waits_to_name_it():
    hand = HandTurned(unattended=True)
    assert hand.turn(0.2).state == "running"
    unnamed, named = (Cause.SECOND_PUBLISHER.reason(topic="", nodes=it) for it in ("?", "/lab"))
    hand.supervisor.hear_rival(unnamed, hand.now_ns)
    assert hand.turn(STEP_S).state == hand.turn(1).state == "fault"
    hand.supervisor.hear_rival(named, hand.now_ns)
    status = hand.turn(3)
    assert (status.state, status.end_reason, status.reason) == ("finished", "fault", named.text)


def test_a_second_publisher_does_not_replace_an_earlier_fault():
    hand = running()
    assert hand.turn(0.1, cadence_rpm=200).cause == "overspeed"
    hand.supervisor.hear_rival(Cause.SECOND_PUBLISHER.reason(topic="", nodes=""), hand.now_ns)
    assert hand.turn(0.1).cause == "overspeed"


@pytest.mark.parametrize("cadence_rpm", [101, -101])
def test_a_crank_is_too_fast_either_way(cadence_rpm):
    assert running().turn(STEP_S, cadence_rpm).cause == "overspeed"
