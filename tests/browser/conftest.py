import pytest
from playwright.sync_api import sync_playwright

from tests.browser.dashboard import Server, Tab, launch


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    running = Server(tmp_path_factory.mktemp("home"))
    yield running
    running.kill()


@pytest.fixture
def open_tab(browser):
    """Opens tabs, and fails the test if any of them met a script error or showed a traceback."""
    tabs = []

    def opener(server, url=None):
        tabs.append(Tab(browser, server, url))
        return tabs[-1]

    yield opener
    faults = [
        fault
        for tab in tabs
        for fault in tab.errors + tab.page.get_by_test_id("stException").all_inner_texts()
    ]
    for tab in tabs:
        tab.context.close()
    assert faults == []


@pytest.fixture
def tab(open_tab, server):
    """A new visitor, looking at the first example."""
    opened = open_tab(server)
    opened.solved()
    return opened
