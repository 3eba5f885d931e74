import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from relia_cli.models.plastic_tunnel import MODEL

SITE = {
    "radius": 1,
    "in_situ_stress": 2.5,
    "support_pressure": 0,
    "rock_modulus": 373,
    "poisson_ratio": 0.3,
    "cohesion": 0.23,
    "friction_angle": 22.85,
}


def evaluate(**changes):
    inputs = {name: np.asarray(value, dtype=float) for name, value in {**SITE, **changes}.items()}
    with np.errstate(all="ignore"):
        outputs = MODEL.function(inputs, frozenset(["plastic_radius", "displacement"]))
    return outputs["plastic_radius"], outputs["displacement"]


def test_check_points():
    radius, displacement = evaluate(support_pressure=[0, 0.5, 0.8])
    assert radius == pytest.approx([2.6298664, 1.5758266, 1.2919401], rel=1e-7)
    assert displacement == pytest.approx([0.036428543, 0.011542666, 0.0072625588], rel=1e-7)


@given(st.floats(0, 45), st.floats(0.2, 0.6), st.floats(0, 0.2))
def test_plastic_radius_satisfies_radial_equilibrium(angle, cohesion, support):
    sine, cosine = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    boundary = 2.5 * (1 - sine) - cohesion * cosine
    # dσr / d ln r = σθ − σr, with the difference set by Mohr-Coulomb.
    spread = quad(lambda p: (1 - sine) / (2 * (p * sine + cohesion * cosine)), support, boundary)[0]
    radius, _ = evaluate(friction_angle=angle, cohesion=cohesion, support_pressure=support)
    assert math.log(radius) == pytest.approx(spread, rel=1e-8)


@pytest.mark.parametrize("angle", [0, 1e-300, 1e-12, -1e-12])
def test_without_friction_it_is_trescas_solution(angle):
    radius, displacement = evaluate(friction_angle=angle, cohesion=1, poisson_ratio=0.5)
    assert radius == pytest.approx(math.exp(0.75), rel=1e-12)
    assert displacement == pytest.approx(1.5 * math.exp(1.5) / 373, rel=1e-12)


def test_strong_rock_stays_elastic():
    assert evaluate(cohesion=5, radius=3) == pytest.approx((3, 3 * 1.3 * 2.5 / 373))


def test_negative_cohesion_follows_the_formulas():
    sine = math.sin(math.radians(22.85))
    k, s = (1 + sine) / (1 - sine), -0.2 * math.sqrt(1 - sine**2) / (1 - sine)
    expected = (2 * (2.5 * (k - 1) + s) / ((1 + k) * ((k - 1) * 0.8 + s))) ** (1 / (k - 1))
    assert evaluate(cohesion=-0.1, support_pressure=0.8)[0] == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    "changes", [{"cohesion": 0}, {"cohesion": -0.1}, {"cohesion": -5}, {"cohesion": -1, "friction_angle": 0}]
)
def test_a_wall_without_strength_is_undefined_rather_than_safe(changes):
    assert np.isnan(evaluate(**changes)).all()
