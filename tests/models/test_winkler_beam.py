import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relia_cli.arrays import shared
from relia_cli.models.winkler_beam import MODEL

SECTION = {"width": 1, "subgrade_modulus": 54, "modulus": 11000, "inertia": 0.022}
WAVENUMBER = (54 / (4 * 11000 * 0.022)) ** 0.25


def max_moment(length, loads, positions, **changes):
    inputs = {name: np.asarray(value, float) for name, value in {**SECTION, **changes}.items()}
    lists = {"loads": loads, "positions": positions}
    inputs |= {name: value if np.ndim(value) == 2 else shared(value) for name, value in lists.items()}
    with np.errstate(all="ignore"):
        return MODEL.function({**inputs, "length": np.asarray(length, float)}, frozenset())["max_moment"]


def by_initial_parameters(length, loads, positions):
    """The handbook's formulas in 50 digits, searched by a grid and golden sections."""

    def products(t):
        t = WAVENUMBER * mp.mpf(t)
        cosh, sinh, cos, sin = mp.cosh(t), mp.sinh(t), mp.cos(t), mp.sin(t)
        return cosh * cos, cosh * sin + sinh * cos, sinh * sin, cosh * sin - sinh * cos

    def moment(x):
        _, _, f3, f4 = products(x)
        past = sum(w * products(mp.mpf(x) - a)[1] for w, a in zip(loads, positions, strict=True) if x > a)
        return float(abs(first * f3 - second * f4 - past / 2) / WAVENUMBER)

    with mp.workdps(50):
        _, c2, c3, c4 = products(length)
        c11 = mp.sinh(WAVENUMBER * mp.mpf(length)) ** 2 - mp.sin(WAVENUMBER * mp.mpf(length)) ** 2
        first = second = 0
        for load, position in zip(loads, positions, strict=True):
            ca1, ca2, _, _ = products(mp.mpf(length) - position)
            first += load * (c3 * ca2 - c4 * ca1) / c11
            second += load * (c2 * ca2 - 2 * c3 * ca1) / (2 * c11)
        grid = np.union1d(np.linspace(0, length, 61), positions)
        values = [moment(x) for x in grid]
        best = max(values)
        for index in np.flatnonzero(np.array(values) > 0.9 * best):
            if values[index] < max(values[max(index - 1, 0) : index + 2]):
                continue
            low, high = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
            for _ in range(32):
                left, right = low + 0.382 * (high - low), high - 0.382 * (high - low)
                low, high = (low, right) if moment(left) > moment(right) else (left, high)
            best = max(best, moment(low))
        return best


def test_check_point():
    assert max_moment(15, [0.92, 1.45, 0.75], [1.5, 7.5, 13.5]) == pytest.approx(0.69774992, rel=1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_agrees_with_the_handbook_in_high_precision(seed):
    rng = np.random.default_rng(seed)
    length = [1e-3, 0.3, 2, 6, 15, 40][seed % 6]
    count = rng.integers(1, 6)
    loads = rng.uniform(-0.5, 1, count).tolist()
    positions = (length * np.clip(rng.uniform(-0.3, 1.3, count), 0, 1)).tolist()
    expected = by_initial_parameters(length, loads, positions)
    assert max_moment(length, loads, positions) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("length", [200, 1e4, 1e9])
def test_long_beams(length):
    assert max_moment(length, [1], [length / 2]) == pytest.approx(1 / (4 * WAVENUMBER), rel=1e-13)
    hogging = math.exp(-math.pi / 4) * math.sin(math.pi / 4) / WAVENUMBER
    assert max_moment(length, [1], [0]) == pytest.approx(hogging, rel=1e-13)
    assert max_moment(length, [1], [length]) == pytest.approx(hogging, rel=1e-13)


@pytest.mark.parametrize("length", [1e-3, 1e-9])
def test_short_beams_are_rigid(length):
    assert max_moment(length, [1], [length / 2]) / length == pytest.approx(1 / 8, rel=1e-12)
    assert max_moment(length, [1], [0]) / length == pytest.approx(4 / 27, rel=1e-12)
    assert max_moment(length, [1, 1], [0, length]) / length == pytest.approx(1 / 4, rel=1e-12)


def test_many_even_loads_bend_each_bay_as_a_fixed_span():
    positions = (np.arange(400) + 0.5) * 0.025
    assert max_moment(10, [1] * 400, positions.tolist()) == pytest.approx(0.025 / 8, rel=1e-3)


@given(st.lists(st.tuples(st.integers(-5, 5), st.floats(0, 1)), min_size=1, max_size=6), st.floats(0.1, 100))
def test_mirroring_and_reversing_the_loads_change_nothing(loading, length):
    loads, fractions = np.array(loading).T
    moment = max_moment(length, loads.tolist(), (length * fractions).tolist())
    mirrored = max_moment(length, (-loads).tolist(), (length * (1 - fractions)).tolist())
    assert mirrored == pytest.approx(moment, rel=1e-10, abs=1e-11)


def test_a_batch_gives_what_its_points_give_alone():
    rng = np.random.default_rng(0)
    lengths, loads = rng.uniform(1, 40, 30), rng.normal(1, 1, (3, 30))
    positions = lengths * rng.random((3, 30))
    alone = [max_moment(lengths[k], loads[:, k].tolist(), positions[:, k].tolist())[0] for k in range(30)]
    assert max_moment(lengths, loads, positions) == pytest.approx(alone, rel=1e-14)


def test_a_peak_between_loads_is_smooth_enough_to_difference():
    moments = max_moment(15, [1, 0.7], [0, 15], subgrade_modulus=54 * (1 + 1e-7 * np.arange(20)))
    slopes = np.diff(moments)
    assert np.ptp(slopes) < 1e-5 * abs(slopes.mean())


def test_impossible_points_are_undefined():
    assert np.isnan(max_moment([9, 15], [1], [10])).tolist() == [True, False]
    assert np.isnan(max_moment(15, [1], [10], subgrade_modulus=[-1, 0, 54])).tolist() == [True, True, False]


def test_loads_must_match_positions_on_the_beam():
    assert not MODEL.conflicts({"length": 0.3, "loads": [1], "positions": [0.1 * 3]})
    assert "off the" in MODEL.conflicts({"length": 5, "loads": [1], "positions": [6]})[0][1]
    assert "2 loads" in MODEL.conflicts({"length": 5, "loads": [1, 2], "positions": [1]})[0][1]
