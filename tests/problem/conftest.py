import textwrap

import pytest

from relia_cli.errors import InputError
from relia_cli.execution.runtime import Runtime
from relia_cli.problem import load_text

VARIABLES = """\
variables:
  R: {dist: normal, mean: 150, std: 8}
  S: {dist: normal, mean: 120, std: 6}
"""
LIMIT_STATES = "limit_states:\n  g: R - S\n"


def completed(text):
    """The text, followed by whichever of the two required sections it lacks."""
    text = textwrap.dedent(text).strip("\n") + "\n"
    sections = {line.partition(":")[0] for line in text.splitlines()}
    return text + VARIABLES * ("variables" not in sections) + LIMIT_STATES * ("limit_states" not in sections)


@pytest.fixture(scope="session")
def problem_of():
    return lambda text="", settings=(), **more: load_text(completed(text), settings, **more)


@pytest.fixture(scope="session")
def structure_of(problem_of):
    return lambda *arguments, **more: problem_of(*arguments, **more).structure(Runtime())


@pytest.fixture(scope="session")
def mistakes_of(problem_of):
    def mistakes(*arguments, **more):
        with pytest.raises(InputError) as caught:
            problem_of(*arguments, **more)
        assert all(mistake.remedy for mistake in caught.value.mistakes)
        return caught.value.mistakes

    return mistakes
