"""What a calibration with a motor says of a muscle that does not push."""

from types import SimpleNamespace

import pytest

from fes_cycle_bringup.calibration.dialogue import Answer
from fes_cycle_bringup.calibration.measurements import Measured
from fes_cycle_bringup.calibration.motor_steps import MotorSteps

MUSCLE = "right_quadriceps"


class Operator:
    """In the place of both benches. Tries 50 µs, lowers that to 40, keeps it and saves."""

    def __init__(self, threshold_us):
        fit = SimpleNamespace(threshold_us=lambda: threshold_us, delay_s=lambda _: None)
        self.probe = SimpleNamespace(given_us={MUSCLE: 50}, fits={MUSCLE: fit})
        self.bench, self.prompts = self, []
        self.stop = self.idle = self.rise = lambda *_: None

    def ask(self, _):
        return Answer("Confirm", {MUSCLE: "50"})

    def choose(self, prompt):
        self.prompts.append(prompt)
        return getattr(prompt.choices, ("go", "other", "keep", "keep")[len(self.prompts) - 1])


@pytest.mark.parametrize(("threshold_us", "pushes"), [(None, False), (45, False), (30, True)])
def test_the_offer_and_the_results_say_whether_the_ceiling_gave_a_push(threshold_us, pushes):
    operator, measured = Operator(threshold_us), {MUSCLE: Measured()}
    MotorSteps(operator, {MUSCLE: 400}, measured).run()
    *_, offer, results = operator.prompts
    assert (measured[MUSCLE].max_pulse_width_us, results.choices.keep) == (40, "Save")
    assert ("no push" not in offer.choices.keep) == pushes
    assert ("did not push" not in results.text) == pushes
    assert ("has not pushed" in offer.text) == (threshold_us is None)
