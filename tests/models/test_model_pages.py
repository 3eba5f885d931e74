import runpy
from pathlib import Path

import pytest

from relia_cli.models import BUILT_IN, built_in_model

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "models" / "update_tables.py"))


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_page_lists_what_the_model_declares(name):
    page = SCRIPT["page_of"](name).read_text(encoding="utf-8")
    assert page == SCRIPT["updated"](page, built_in_model(name)), "Run: python docs/models/update_tables.py"
