from playwright.sync_api import expect

from locopt.projects.project import Project
from tests.maps import network


def test_a_storage_is_let_close_on_the_map_drawn_as_closed_and_kept_again(open_tab, server):
    inputs = network.inputs()
    inputs = inputs.with_table(
        "existing", inputs.tables["existing"].drop(columns=["may_close", "closing_cost"])
    )
    tab = open_tab(server, server.link_to(Project("network", inputs)))
    tab.map.locator(".existing span").nth(1).click()
    tab.map.get_by_label("Closing cost").fill("7,5")
    tab.map.get_by_role("button", name="Let it close").click()
    expect(tab.map.locator(".closable")).to_have_count(1)
    tab.settle()
    assert tab.solve().statement.parts["closing_cost"] == 7.5
    expect(tab.map.locator(".storage.closed")).to_contain_text("Middle")
    expect(tab.map.locator("path.inbound")).to_have_count(3)

    tab.map.locator(".storage.closed span").click()
    expect(tab.map.locator(".card")).to_contain_text("Closing cost $7.5")
    tab.map.get_by_role("button", name="Keep it open").click()
    tab.settle()
    assert not tab.project.inputs.tables["existing"]["may_close"].any()
