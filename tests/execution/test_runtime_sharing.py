import itertools
import math
import pickle
from contextlib import contextmanager

import pytest

from relia_cli.execution.runtime import Runtime
from relia_cli.models.declaration import Model, Output


@pytest.mark.parametrize("workers", [1, 3])
def test_map_keeps_order_and_may_stop_early(workers):
    items = itertools.count()
    with Runtime(workers=workers) as runtime:
        assert list(itertools.islice(runtime.map(str, items), 20)) == [str(n) for n in range(20)]
    assert next(items) <= 20 + 2 * workers + 1


@pytest.mark.parametrize("workers", [1, 3])
def test_map_passes_errors_on(workers):
    with Runtime(workers=workers) as runtime, pytest.raises(ValueError, match=r"domain|nonnegative"):
        list(runtime.map(math.sqrt, [4, -1, 9]))


def test_a_runtime_in_use_pickles(tmp_path):
    with Runtime(workers=2, out=tmp_path, progress=lambda label, total: None) as runtime:
        assert runtime.journal
        assert pickle.loads(pickle.dumps(runtime)) == Runtime(workers=2, out=tmp_path)


@pytest.mark.parametrize("workers", [None, 2])
def test_a_built_in_solver_needs_no_consent_and_shows_progress(desk, workers):
    shown = []

    @contextmanager
    def progress(label, total):
        shown.append(total)
        yield shown.append

    model = Model("echo", "", (), (Output("x"),), solver=dict)
    outputs, _ = desk.evaluate(model, [1, 2, 2, 3], workers=workers, progress=progress)
    assert outputs["x"].tolist() == [1, 2, 2, 3]
    assert shown == [3, 1, 1, 1]
