import pytest

from fes_cycle_control.laws.sliding_mode import control_input_us
from fes_cycle_description.config.schema import ControllerConfig


@pytest.mark.parametrize(
    ("e1_rad", "e2_rad_s", "v_us"),
    [
        (3, 4, -43.1),  # ‖z‖ = 5: 40 + 0.1 + 0.5 + 2.5
        (-3, 4, -43.1),
        (3, -4, 43.1),
        (5, 12, -138.3),  # ‖z‖ = 13: 120 + 0.1 + 1.3 + 16.9
        (0, 1e-12, -0.1),
        (3, 0, 0),
    ],
)
def test_the_papers_gains(e1_rad, e2_rad_s, v_us):
    assert control_input_us(ControllerConfig(), e1_rad, e2_rad_s) == pytest.approx(v_us)


@pytest.mark.parametrize(("gain", "v_us"), [("k1", -8), ("k2", -2), ("k3", -10), ("k4", -50)])
def test_each_gain_weighs_its_own_term(gain, v_us):
    gains = ControllerConfig(**{"k1": 0, "k2": 0, "k3": 0, "k4": 0, gain: 2})
    assert control_input_us(gains, 3, 4) == pytest.approx(v_us)
