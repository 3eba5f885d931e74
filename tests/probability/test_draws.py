import numpy as np
import pytest
from scipy import stats

from relia_cli.probability.draws import draw_normals


@pytest.mark.parametrize("count", [0, 1, 2, 7])
def test_any_count_can_be_drawn(count):
    assert draw_normals(np.random.default_rng(0), count).shape == (count,)


def test_draws_are_normal_out_into_both_tails():
    edges = np.array([-np.inf, *np.linspace(-4.5, 4.5, 37), np.inf])
    rng = np.random.Generator(np.random.SFC64(0))
    counts = sum(np.histogram(draw_normals(rng, 10**6), edges)[0] for _ in range(10))
    assert stats.chisquare(counts, 10**7 * np.diff(stats.norm.cdf(edges))).pvalue > 0.001


def test_the_two_values_of_a_pair_are_independent():
    first, second = stats.norm.cdf(draw_normals(np.random.default_rng(0), 10**6)).reshape(2, -1)
    assert stats.chisquare(np.histogram2d(first, second, 30, [[0, 1], [0, 1]])[0].ravel()).pvalue > 0.001


def test_the_far_tail_is_not_cut_off_by_the_word_size():
    class AllZeros:
        random = np.random.default_rng(0).random

        def integers(self, low, high, count, dtype):
            return np.zeros(count, dtype)

    # Given that the radius is past its last whole step, half its squared excess is exponential.
    radius = draw_normals(AllZeros(), 20_000)[:10_000]
    assert stats.kstest(radius**2 / 2 - 32 * np.log(2), "expon").pvalue > 0.001
