"""Old work is brought to the latest format whole, or not at all."""

import json
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from io import BytesIO

import pytest

import locopt
from locopt.common.messages import on_page, remedy
from locopt.plans.plan import is_priced
from locopt.projects import migrations, parts
from locopt.projects.archive import archive_bytes, read_archive
from locopt.projects.project import Project, Result
from locopt.projects.store import Store
from tests.projects.samples import line, rich_project
from tests.projects.test_formats import FIXTURES, SAVED

SAID = remedy("Choose a sheet", "sheet", "NAME")


@pytest.fixture
def database(tmp_path):
    return shutil.copyfile(FIXTURES / "version-1.sqlite", tmp_path / "projects.sqlite")


def dump(path):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("PRAGMA user_version").fetchone()[0], list(db.iterdump())


def copies(database):
    return sorted(path for path in database.parent.iterdir() if path != database)


def change(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(statement)


def opened(path):
    store = Store(path)
    return store.load(store.entries()[0].id)[0]


def test_the_database_is_copied_first_and_upgraded_once(database):
    database.chmod(0o600)
    before = dump(database)
    with ThreadPoolExecutor(4) as pool:
        assert [len(project.scenarios) for project in pool.map(opened, [database] * 4)] == [6] * 4
    [copy] = copies(database)
    assert (dump(copy), copy.name.startswith("projects-format-1-")) == (before, True)
    assert copy.stat().st_mode == database.stat().st_mode
    assert dump(database)[0] == migrations.latest_version()


def test_a_step_that_fails_half_way_changes_nothing(database, monkeypatch):
    before, seen = dump(database), []

    def fails_late(kind, document, parts):
        document["example"] = seen.append(parts.add(bytes(len(seen) + 1))) or "changed"
        if len(seen) > 5:
            raise MemoryError

    monkeypatch.setattr(migrations, "STEPS", [*migrations.STEPS, fails_late])
    with pytest.raises(MemoryError):
        Store(database)
    assert dump(database) == before


def test_a_kill_half_way_changes_nothing(database):
    before = dump(database)
    script = (
        "import os, pathlib, sys; from locopt.projects import migrations, store; calls = []\n"
        "def step(kind, document, parts):\n"
        "    calls.append(parts.add(os.urandom(2_000_000)))\n"  # more than SQLite keeps in memory
        "    len(calls) > 8 and os._exit(9)\n"
        "migrations.STEPS.append(step); store.Store(pathlib.Path(sys.argv[1]))"
    )
    assert subprocess.run([sys.executable, "-c", script, database], check=False).returncode == 9
    assert dump(database) == before
    assert len(opened(database).scenarios) == 6


def test_with_no_room_for_the_copy_nothing_is_upgraded(database):
    before = dump(database)
    database.with_suffix(".part").mkdir()
    with pytest.raises(locopt.InputError, match="disk has room"):
        Store(database)
    assert dump(database) == before


def test_steps_follow_each_other_from_the_stored_version(database, monkeypatch):
    def marks(letter):
        def step(kind, document, parts):
            if kind == "inputs":
                document["example"] = (document["example"] or "") + letter

        return step

    second = archive_bytes(read_archive(SAVED, "p"))
    monkeypatch.setattr(migrations, "STEPS", [marks("a"), marks("b")])
    projects = read_archive(SAVED, "p"), opened(database), read_archive(second, "p")
    assert [(each.inputs.example, each.scenarios["Free"].inputs.example) for each in projects] == [
        ("ab", "ab"),
        ("ab", "ab"),
        ("b", "b"),
    ]


def test_work_that_is_damaged_or_invalid_today_is_carried_over_as_it_is(database):
    change(database, "UPDATE scenarios SET result = 'not JSON' WHERE name = 'Free'")
    change(database, "UPDATE scenarios SET result = '{}' WHERE name = 'Edges'")
    change(database, """UPDATE projects SET inputs = replace(inputs, '"p": 2', '"p": -2')""")
    before = dump(database)[1]
    assert any('"p": -2' in statement for statement in before)
    project, after = opened(database), dump(database)[1]
    assert list(project.scenarios) == ["Matrix", "Roads", "Stages", "Today"]
    damaged = [statement for statement in before if "'not JSON'" in statement or "'{}'" in statement]
    assert len(damaged) == 2
    assert set(damaged) <= set(after)
    assert len(after) == len(before)
    assert sum('"p": -2' in statement for statement in after) == 1


def released_file(inputs):
    """The file that the release would have saved, which knew no shared costs."""
    with zipfile.ZipFile(BytesIO(archive_bytes(Project("p", inputs)))) as saved:
        files = {name: saved.read(name) for name in saved.namelist()}
    document = json.loads(files["project.json"]) | {"version": 1}
    for key in ("costs", "placeholders", "siting"):
        del document["inputs"][key]
    with zipfile.ZipFile(content := BytesIO(), "w") as old:
        for name, data in (files | {"project.json": json.dumps(document)}).items():
            old.writestr(name, data)
    return content.getvalue()


@pytest.mark.parametrize(
    ("model", "own", "costs", "made_up"),
    [
        ("fixed-charge", {"fixed_cost": 20, "rate": 1, "handling": 0}, {"fixed_cost": 20}, ["rate"]),
        (
            "fixed-charge",
            {"fixed_cost": 20, "rate": 3, "handling": 2},
            {"fixed_cost": 20, "rate": 3, "handling": 2},
            [],
        ),
        ("weber", {"fixed_cost": 20}, {"fixed_cost": 20}, ["rate", "fixed_cost"]),
    ],
)
def test_the_costs_of_fixed_charge_become_the_projects(model, own, costs, made_up):
    old = replace(line(), model_name=model, settings={"fixed-charge": own})
    inputs = read_archive(released_file(old), "p").inputs
    assert inputs.costs == costs
    plan = locopt.solve(inputs.problem, inputs.model)
    assert sorted(plan.statement.placeholders) == sorted(made_up)
    assert is_priced(plan) == (model == "fixed-charge")


def test_columns_that_were_only_carried_along_stay_so():
    sites = line().tables["markets"][["name", "x", "y"]].assign(name="Same", existing=[True, False, False])
    carried = {"handling": ["90", "0", "0"], "option": ["a", "b", "c"], "may_close": ["yes"] * 3}
    sites = sites.assign(**carried, **{"closing_cost": "-999", "option (file)": "taken"})
    old = replace(line().with_table("candidates", sites), model_name="fixed-charge")
    inputs = read_archive(
        released_file(replace(old, settings={"fixed-charge": {"fixed_cost": 1}})), "p"
    ).inputs
    table = inputs.tables["candidates"]
    assert table.to_numpy().tolist() == sites.to_numpy().tolist()
    assert (list(table.index), list(table["handling (file)"])) == ([4, 9, 2], carried["handling"])
    assert locopt.solve(inputs.problem, inputs.model).objective == 3


def with_remedies(said):
    """A project that holds a message in each place where one can be."""
    matrix = rich_project().scenarios["Matrix"].inputs.distance_source
    source = locopt.Matrix(matrix.frame, unit=matrix.unit, notes=(said,))
    inputs = replace(line(), model_name="p-median", notes={"markets": (said,)}, distance_source=source)
    inputs = inputs.with_settings(p=1)
    return Project("p", inputs, Result(inputs, locopt.solve(inputs.problem, inputs.model)))


def as_version_1(project, folder):
    """Messages of one wording are stored alike in both versions."""
    with (
        zipfile.ZipFile(BytesIO(archive_bytes(project))) as new,
        zipfile.ZipFile(file := BytesIO(), "w") as old,
    ):
        for name in new.namelist():
            is_document = name == "project.json"
            old.writestr(
                name,
                json.dumps(json.loads(new.read(name)) | {"version": 1}) if is_document else new.read(name),
            )
    Store(folder / "p.sqlite").create(project)
    change(folder / "p.sqlite", "PRAGMA user_version = 1")
    return file.getvalue()


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_message_keeps_its_wording_for_either_door(version, tmp_path):
    if version == 1:
        data = as_version_1(with_remedies(str(SAID)), tmp_path)
    else:
        data = archive_bytes(project := with_remedies(SAID))
        Store(tmp_path / "p.sqlite").create(project)
    parts._LIVING.clear()
    for project in (read_archive(data, "p"), opened(tmp_path / "p.sqlite")):
        inputs, warnings = project.inputs, project.result.plan.warnings
        said = [inputs.notes["markets"][0], inputs.distance_source.notes[0], *warnings[:2]]
        assert [(text, on_page(text)) for text in said] == [
            ("Choose a sheet (--sheet NAME).", "Choose a sheet.")
        ] * 4
        assert project.result.answers(inputs)
