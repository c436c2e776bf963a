"""The closed forms of Theorems 2 and 3, against worked values and numerical integration."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fes_cycle_control.stability.envelopes import Growth, decay_factor

quick = settings(derandomize=True, max_examples=200, deadline=None, database=None)
WORKED = Growth.from_constants(c1=2, c2=0.5, c3=0.5, lambda1=0.5)


def test_the_worked_growth_bound():
    assert (WORKED.a1, WORKED.a2, WORKED.radicand) == pytest.approx((math.sqrt(2), 2, 12))
    assert WORKED.bound(0.2, 0.3) ** 2 == pytest.approx(0.685135, abs=1e-6)
    assert WORKED.escape_time_s(0.2) == pytest.approx(1.077689, abs=1e-6)
    assert WORKED.bound(0.2, 1.08) == math.inf


def test_the_worked_ultimate_bound():
    smaller, larger = WORKED.balances(decay_factor(4, 0.75, 0.6), 0.1)
    assert smaller**2 == pytest.approx(0.0371976, abs=1e-7)
    assert larger**2 == pytest.approx(2638.07, abs=0.01)


@st.composite
def growths(draw):
    """The radicand is a₂² times the excess: well positive, well negative, zero, or next to it."""
    a1, a2 = draw(st.floats(0.1, 20)), draw(st.floats(0.5, 100))
    near = st.sampled_from([0, 1e-15, -1e-15, 1e-9, -1e-9, 1e-4, -1e-4])
    return Growth(
        (1 + draw(near | st.floats(-0.99, 0) | st.floats(0, 20))) * a2**2 / (4 * a1), a1, a2
    )


def time_to_reach(growth, start, end):
    """Integrates dt = 2 dy / (a₁y² + a₂y + a₀), in a variable that makes infinity finite."""
    edges = np.linspace(math.log(start + 1e-6), math.log(min(end, 1e14) + 1e-6), 20_001)
    shifted = np.exp((edges[1:] + edges[:-1]) / 2)
    y = shifted - 1e-6
    return float((2 * shifted / ((growth.a1 * y + growth.a2) * y + growth.a0)) @ np.diff(edges))


@quick
@given(growth=growths(), y=st.floats(0, 5), share=st.floats(0.01, 0.98))
def test_closed_forms_match_integration_in_every_case(growth, y, share):
    escape_s = growth.escape_time_s(y)
    assert escape_s == pytest.approx(time_to_reach(growth, y, math.inf), rel=1e-5)
    reached = growth.bound(y, share * escape_s)
    assert time_to_reach(growth, y, reached) == pytest.approx(share * escape_s, rel=1e-5)


def test_a_radicand_of_exactly_zero():
    growth = Growth(a0=1, a1=1, a2=2)
    assert growth.radicand == 0
    # 2ẏ = (y + 1)², so from 0, y = t / (2 - t).
    assert (growth.escape_time_s(0), growth.bound(0, 1.5)) == pytest.approx((2, 3))


@quick
@given(growth=growths(), decay=st.floats(0.01, 0.99), share=st.floats(0.001, 1.2))
def test_repeated_cycles_go_to_the_smaller_root_or_escape(growth, decay, share):
    off_time_s = share * growth.escape_time_s(0)

    def after_many(y):
        for _ in range(3000):
            before, y = y, growth.bound(decay * y, off_time_s)
            if y in (before, math.inf):
                break
        return y

    if roots := growth.balances(decay, off_time_s):
        assert after_many(0) == pytest.approx(roots[0], rel=1e-4)
        assert after_many(0.99 * roots[1]) == pytest.approx(roots[0], rel=1e-4)
        assert after_many(1.01 * roots[1]) == math.inf
    else:
        assert after_many(0) == math.inf
