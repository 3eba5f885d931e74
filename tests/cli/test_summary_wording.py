"""What an engineer looks for first in a summary."""


def test_a_run_names_its_design_and_its_safety_factor(relia):
    words = relia("run", "margin.yaml", "--set", "R=9").words
    assert "Design R = 9 " in words and "Safety factor at the means: 2.25" in words


def test_each_limit_state_has_its_safety_factor(relia):
    out = relia("run", "margin.yaml", "--set", "limit_states.h=r >= 5").out
    assert "Safety factor" in out
    assert any(line.split()[:1] == ["h"] and "1.60" in line.split() for line in out.splitlines())


def test_a_sweep_lists_only_the_points_that_have_a_warning(relia):
    words = relia("sweep", "margin.yaml", "--vary", "load=4,9,5").words
    assert words.partition("load Warnings")[2].split()[1:4] == ["9", "mean_fails", "Warning"]


def test_binding_is_explained(relia):
    assert "binds: it is at its limit" in relia("rbdo", "margin.yaml").words


def test_help_as_a_command(relia):
    assert relia("help").out == relia("--help").out != ""
    assert "--method" in relia("help", "run").out


def test_every_model_that_fits_a_name_is_suggested(relia):
    assert "soil_nail_wall" in relia("models", "soilnail").err.partition("?")[0]
