import re
from pathlib import Path

import pytest

from locopt.solvers.weber.solve import warm_up

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_librarys_first_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    warm_up()  # compiling would use up the example's time limit
    exec(
        re.search(r"```python\n(.*?)```", (ROOT / "docs/library.md").read_text(encoding="utf-8"), re.S)[1], {}
    )
    assert "proved optimal" in capsys.readouterr().out
    assert (tmp_path / "plan.gpkg").exists()


def test_the_example_in_money_prints_what_its_comments_say(capsys):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/money.md").read_text(encoding="utf-8"), re.S)[1]
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", code)


def test_the_architecture_page_names_every_package():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    packages = [*ROOT.glob("locopt/*/__init__.py"), *ROOT.glob("locopt/solvers/*/__init__.py")]
    assert [path.parent.name for path in packages if f"`{path.parent.name}/`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_source_files_that_are_named_exist(page):
    folders = ("locopt", "tests", "benchmarks", "scripts")
    files = [
        path.as_posix()
        for path in (*ROOT.glob("*.py"), *(p for f in folders for p in (ROOT / f).rglob("*.py")))
    ]
    named = re.findall(r"`([\w/]+\.py)`", page.read_text(encoding="utf-8"))
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []
