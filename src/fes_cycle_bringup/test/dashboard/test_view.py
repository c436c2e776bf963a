"""The numbers and buttons of the page, followed through rides on a fake clock."""

from functools import partial

import numpy as np
import pytest

from fes_cycle_bringup.dashboard.view import LatestSignals, View
from fes_cycle_core import topics
from fes_cycle_core.timing import Metronome
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.random_riders import similar_rider
from trials.sharing import on_a_copy

pytestmark = pytest.mark.slow
RIGHT, LEFT = "right_quadriceps", "left_quadriceps"


class Watched:
    """A ride, and the views that its page would get."""

    def __init__(self, values, seed=0):
        config = with_values(Config(), values)
        self._view, self._latest, self._pulses = (
            View(config, "simulated"),
            LatestSignals("fast"),
            [],
        )
        self.ride = FastRide(config, self._hear, true_rider=similar_rider(config, seed, 0.25))
        self._beat = Metronome(15, 0)

    def _hear(self, topic, signal):
        if topic is topics.APPLIED:
            self._pulses.append(signal)

    def watch(self, span_s):
        """The views, and each muscle's widest pulse."""
        ride, views, pulses = self.ride, [], []
        until_ns = ride.now_ns + span_s * 1e9
        while ride.now_ns < until_ns:
            ride.step()
            if self._beat.beat(ride.now_ns) and ride.crank:
                self._latest.hear([ride.crank, ride.status, *self._pulses], ride.now_ns)
                self._view.turn.hear([ride.crank], self._pulses, ride.status.state == "running")
                views.append(self._view.of_ride(ride.status, self._latest, ride.now_ns))
                pulses, self._pulses = pulses + self._pulses, []
        widest_us = np.max([it.pulse_width_us for it in pulses], axis=0)
        return views, dict(zip((RIGHT, LEFT), widest_us, strict=True))


@pytest.mark.parametrize("seed", range(3))
def test_the_cadence_is_steady_though_the_crank_ripples(seed):
    page = Watched({}, seed)
    page.watch(25)
    views, _ = page.watch(10)
    assert np.ptp([it["cadence_rpm"] for it in views]) > 6
    assert [it["turn_cadence_rpm"] for it in views] == pytest.approx([35] * len(views), abs=1)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"controller.law": "learning"},
        {"controller.law": "pi"},
        {"motor.kind": "odrive", "controller.law": "learning"},
    ],
)
def test_the_first_press_is_felt_and_the_other_button_undoes_it(values):
    page = Watched(values)
    page.watch(40)
    views, before_us = page.watch(2)
    for which in ("all", LEFT):
        muscle = None if which == "all" else which
        steps = views[-1]["limit_steps"][which]
        assert steps["raise_percent"] is None
        view, after_us = on_a_copy(page, partial(lowered, steps["lower_percent"], muscle))
        limited = muscle or max(before_us, key=before_us.get)
        assert 0.8 * before_us[limited] < after_us[limited] <= 0.9 * before_us[limited]
        if muscle:
            assert view["muscles"][RIGHT]["ceiling_us"] == 400
        raised_us = 4 * view["limit_steps"][which]["raise_percent"]
        assert raised_us == pytest.approx(before_us[limited], rel=0.1)


def lowered(percent, muscle, page):
    assert page.ride.supervisor.set_intensity(percent / 100, muscle).success
    page.watch(0.1)
    views, widest_us = page.watch(2)
    return views[-1], widest_us


@pytest.mark.parametrize(
    ("values", "left_s"),
    [
        ({"ride.duration_s": 600}, 590),
        ({"programme.stages": "1 min at 30, 2 min at 40"}, 170),
        ({"ride.revolutions": 35}, 51),
    ],
)
def test_the_time_left(values, left_s):
    assert Watched(values).watch(10)[0][-1]["left_s"] == pytest.approx(left_s, abs=2)
