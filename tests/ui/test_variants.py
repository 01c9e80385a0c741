from streamlit.testing.v1 import AppTest


def a_plan_that_costs_nothing():
    from dataclasses import replace

    from locopt.projects.project import Project
    from locopt.ui import variants
    from locopt.ui.workspace import Workspace
    from tests.projects.samples import line, solved

    inputs = replace(line(), model_name="two-stage").with_settings(p=3)
    result = solved(inputs.with_table("plants", inputs.tables["markets"]))
    variants.switches(Workspace("key", Project("p", result.inputs, result), 0), result)


def test_the_pull_on_a_plan_of_cost_0_is_a_figure():
    page = AppTest.from_function(a_plan_that_costs_nothing, default_timeout=300)
    page.session_state["no-pull"] = True
    assert page.run().markdown.values == ["Ignoring the plants costs **0 more**."]
