import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import log1p, mpf, workdps
from scipy.integrate import solve_ivp

from relia_cli.models.bolted_tunnel import MODEL, log_remainder

NAMES = [item.name for item in MODEL.inputs if item.kind != "choice"]
OUTPUTS = frozenset(item.name for item in MODEL.outputs)
LARGE = dict(zip(NAMES, (12, 10, 7, 0, 3200, 0.3, 0.025, 5, 36, 2, 116670, 0), strict=True))
SMALL = dict(zip(NAMES, (2, 1, 0.7, 0, 270.73, 0.3, 0.025, 1, 26.176, 0.629, 210000, 0), strict=True))
TENSIONED = dict(zip(NAMES, (4, 5, 3, 0.5, 1500, 0.25, 0.032, 3, 24, 1.2, 200000, 120), strict=True))
ONLY_TENSIONED = dict(zip(NAMES, (3, 2, 1, 1, 500, 0.2, 0.025, 2, 30, 1, 210000, 200), strict=True))
SOFT_ROCK = dict(zip(NAMES, (2, 1, 0.6, 0.1, 20, 0.45, 0.04, 4, 40, 0.5, 210000, 0), strict=True))
HAIR_BOLTS = dict(zip(NAMES, (5, 8, 4, 1, 5000, 0.25, 1e-6, 3, 20, 1, 210000, 0), strict=True))


def evaluate(point, bolt_type="grouted"):
    inputs = {name: np.asarray(value, dtype=float) for name, value in point.items()}
    with np.errstate(all="ignore"):
        return MODEL.function({**inputs, "bolt_type": bolt_type}, OUTPUTS)


def by_shooting(point, bolt_type, radii):
    """Displacement and bolt stress from the equilibrium equation, integrated numerically."""
    a, _, pf, ps, modulus, nu, diameter, length, count, spacing, steel, t0 = point.values()
    b, shear, mu = a + length, modulus / (1 + nu), nu / (1 - 2 * nu)
    alpha = count * diameter**2 / (8 * a * spacing)
    bonded = steel if bolt_type == "grouted" else 0

    def strain(r, v, force, tension):
        return (force - shear * mu * v + a * alpha * tension) / (r * shear * (1 + mu) + a * alpha * bonded)

    def shoot(wall, tension):
        def rates(r, y):
            slope = strain(r, *y, tension)
            return slope, shear * (mu * slope + (1 + mu) * y[0] / r)

        start = (wall, a * (ps - pf))
        v, force = solve_ivp(rates, (a, b), start, "DOP853", radii, rtol=1e-12, atol=1e-16).y
        stress = tension - bonded * strain(radii, v, force, tension)
        stretch = 0 if bonded else steel * (v[0] - v[-1]) / length
        return np.array([force[-1] + shear * v[-1], t0 + stretch - tension]), v, stress

    offset = shoot(0, 0)[0]
    matrix = np.column_stack([shoot(1, 0)[0] - offset, (shoot(0, 100)[0] - offset) / 100])
    return shoot(*np.linalg.solve(matrix, -offset))[1:]


@pytest.mark.parametrize(
    ("bolt_type", "point", "displacement", "stress"),
    [
        ("grouted", LARGE, 0.034084172, 330.56102),
        ("grouted", SMALL, 0.0053861922, 333.41885),
        ("anchored", SMALL, 0.0054232094, 249.68911),
        ("grouted", TENSIONED, 0.0080037674, 495.90924),
        ("anchored", TENSIONED, 0.0080238948, 338.44835),
        ("grouted", ONLY_TENSIONED, -0.00036060911, 169.94805),
        ("anchored", ONLY_TENSIONED, -0.00036400404, 161.77958),
        ("grouted", SOFT_ROCK, 0.011832352, 103.71788),
        ("grouted", HAIR_BOLTS, 0.00375, 157.5),
        ("anchored", HAIR_BOLTS, 0.00375, 98.4375),
    ],
)
def test_check_points(bolt_type, point, displacement, stress):
    outputs = evaluate(point, bolt_type)
    assert outputs["displacement"] == pytest.approx(displacement, rel=1e-7)
    assert outputs["bolt_stress"] == pytest.approx(stress, rel=1e-7)


@pytest.mark.parametrize("bolt_type", ["grouted", "anchored"])
@pytest.mark.parametrize("point", [LARGE, SMALL, TENSIONED, ONLY_TENSIONED, SOFT_ROCK])
def test_profile_solves_the_equilibrium_equation(point, bolt_type):
    drawing = MODEL.drawing({**point, "bolt_type": bolt_type})
    displacement, stress = by_shooting(point, bolt_type, point["radius"] + np.array(drawing["along_bolt"]))
    assert drawing["displacement"] == pytest.approx(displacement, rel=1e-6)
    assert drawing["bolt_stress"] == pytest.approx(stress, rel=1e-6)
    assert evaluate(point, bolt_type)["bolt_stress"] == pytest.approx(stress.max(), rel=1e-6)


@pytest.mark.parametrize("bolt_type", ["grouted", "anchored"])
def test_without_bolts_the_total_is_lames(bolt_type):
    outputs = evaluate({**LARGE, "bolts_per_ring": 0}, bolt_type)
    assert outputs["total_displacement"] == pytest.approx(12 * 10 * 1.3 / 3200, rel=1e-14)


@given(st.floats(-14, 4))
def test_log_remainder_keeps_its_digits(exponent):
    x = 10.0**exponent
    with workdps(60):
        exact = float(2 * (mpf(x) - log1p(mpf(x))) / mpf(x) ** 2)
    assert log_remainder(np.array(x)) == pytest.approx(exact, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    "change", [{"rock_modulus": -1}, {"ring_spacing": -1}, {"bolt_length": -1}, {"poisson_ratio": 0.6}]
)
def test_an_impossible_point_is_undefined_and_spares_its_batch(change):
    ((name, value),) = change.items()
    outputs = evaluate({**LARGE, name: [value, LARGE[name]]})
    assert all(np.isnan(output[0]) for output in outputs.values())
    assert outputs["displacement"][1] == pytest.approx(0.034084172)


def test_bolting_pressure_above_the_in_situ_stress_is_refused():
    assert not MODEL.conflicts(LARGE)
    assert MODEL.conflicts({**LARGE, "install_pressure": 11})[0][0] == "install_pressure"


def test_a_diameter_in_millimetres_is_refused():
    assert MODEL.conflicts({**LARGE, "bolt_diameter": 25})[0][0] == "bolt_diameter"
