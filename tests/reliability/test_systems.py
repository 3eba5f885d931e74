import pytest
from scipy.stats import norm

STATES = {"a": "2 - x1", "b": "1e6*(1.5 - x2)", "c": "1e-6*(3 - x3)"}
A, B, C = norm.sf([2, 1.5, 3])


@pytest.mark.parametrize("method", ["auto", "form", "sorm", "importance", "subset"])
@pytest.mark.parametrize(
    ("system", "pf", "share_of_c"),
    [
        ("series", 1 - (1 - A) * (1 - B) * (1 - C), C / (1 - (1 - A) * (1 - B) * (1 - C))),
        ("parallel", A * B * C, 1),
        ([["a", "b"], ["c"]], A * B + C - A * B * C, C / (A * B + C - A * B * C)),
    ],
    ids=["series", "parallel", "cut sets"],
)
def test_independent_members(analysed, method, system, pf, share_of_c):
    result = analysed(STATES, 3, sections={"system": system}, method=method, cov=0.03)
    assert result.system.pf == pytest.approx(pf, rel=0.12)
    assert result.limit_states["c"].share == pytest.approx(share_of_c, rel=0.2)
    assert not result.warnings


def test_a_series_system_is_never_safer_than_its_weakest_member(analysed):
    for seed in range(6):
        result = analysed({"a": "3 - x1", "b": "6 - x2"}, seed=seed)
        assert result.system.pf >= result.limit_states["a"].pf


@pytest.mark.parametrize("method", ["auto", "form"])
def test_a_member_that_cannot_fail(analysed, method):
    states = {"a": "3 - x1", "b": "1 + x2^2"}
    assert analysed(states, method=method).system.beta == pytest.approx(3, abs=0.02)
    assert analysed(states, sections={"system": "parallel"}, method=method).system.beta is None


def test_a_member_without_an_answer_leaves_the_system_without_one(analysed):
    states = {"a": "3 - x1", "b": "exp(1 - x1) + exp(1 - 2*x2) - 0.2"}
    result = analysed(states, method="form", starts=1, max_iterations=1)
    assert result.limit_states["a"].converged
    assert (result.status, result.system.beta) == ("failed", None)


@pytest.mark.parametrize("method", ["auto", "form"])
def test_a_member_that_always_fails_leaves_a_parallel_system_to_the_other(analysed, method):
    result = analysed({"a": "3 - x1", "b": "-1 - x2^2"}, sections={"system": "parallel"}, method=method)
    assert result.system.beta == pytest.approx(3, abs=0.02)
