"""tests/fixtures holds `rich_project` in each format. Never save those of a released format again."""

import io
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import locopt
from locopt.projects import parts
from locopt.projects.archive import archive_bytes, read_archive
from locopt.projects.migrations import latest_version
from locopt.projects.project import Project
from locopt.projects.store import Store
from tests.projects.samples import rich_project

FIXTURES = Path(__file__).parent.parent / "fixtures"
SAVED = (FIXTURES / "version-1.locopt").read_bytes()


def from_file(version, _):
    return read_archive((FIXTURES / f"version-{version}.locopt").read_bytes(), "saved")


def from_database(version, folder):
    store = Store(Path(shutil.copy(FIXTURES / f"version-{version}.sqlite", folder)))
    [entry] = store.entries()
    return store.load(entry.id)[0]


def test_the_gap_is_stored_and_older_projects_have_none():
    older = from_file(1, None)
    newer = Project("New", replace(older.inputs, gap=0.5))
    assert (older.inputs.gap, read_archive(archive_bytes(newer), "saved").inputs.gap) == (0, 0.5)


@pytest.mark.parametrize("version", range(1, latest_version() + 1))
@pytest.mark.parametrize("opener", [from_file, from_database], ids=["file", "database"])
def test_every_version_opens_whole_and_solves_to_what_it_holds(opener, version, tmp_path):
    project = opener(version, tmp_path)
    inputs, markets = project.inputs, project.inputs.tables["markets"]
    assert project.name == "Sample <1>"
    assert markets["name"].to_dict() == {4: "Žilina", 9: "=1+1", 2: "C"}
    assert markets["code"][4] == "007"
    assert inputs.tables["forbidden"]["geometry"][0].bounds == (90, -5, 110, 5)
    assert (inputs.settings["weber"]["capacity"], inputs.straight.detour, inputs.seed) == ((11, 3), 1.5, 3)
    assert project.result.answers(inputs)
    assert project.result.baselines == {"today": 350}
    assert project.result.plan.objective == 5 + 7 + 1.5 * 30
    objectives = {"Free": 45, "Matrix": 51, "Edges": 10, "Roads": 430, "Today": 350}
    assert {name: project.scenarios[name].plan.objective for name in objectives} == pytest.approx(objectives)
    assert project.scenarios["Stages"].plan.trunk["volume"].tolist() == pytest.approx([0.2, 0.8])
    for kept in project.scenarios.values():
        again = locopt.evaluate if kept.plan.evaluated else locopt.solve
        assert again(kept.inputs.problem, kept.inputs.model).objective == pytest.approx(kept.plan.objective)


def test_a_project_comes_back_from_its_file_as_it_was():
    project = rich_project()
    data = archive_bytes(project)
    parts._LIVING.clear()  # as on another machine
    again = read_archive(data, "p.locopt")
    for name, result in {"": project.result, **project.scenarios}.items():
        other = again.scenarios[name] if name else again.result
        assert other.plan.to_dict() == result.plan.to_dict()
        assert other.answers(result.inputs)
        for layer, table in result.inputs.tables.items():
            assert other.inputs.tables[layer] is not table
            pd.testing.assert_frame_equal(other.inputs.tables[layer], table)


def rewritten(change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(SAVED)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            if (data := change(name, old.read(name))) is not None:
                new.writestr(name, data)
    return buffer.getvalue()


def with_contents(**changes):
    return rewritten(
        lambda name, data: json.dumps(json.loads(data) | changes) if name == "project.json" else data
    )


@pytest.mark.parametrize(
    "data",
    [
        b"",
        SAVED[: len(SAVED) // 2],
        rewritten(lambda name, data: data if name == "project.json" else None),
        rewritten(lambda name, data: data if name == "project.json" else data[:-1] + b"?"),
        with_contents(inputs=[]),
        with_contents(format="other"),
    ],
    ids=["empty", "cut short", "parts missing", "parts altered", "wrong shape", "other format"],
)
def test_a_damaged_file_is_refused_by_name(data):
    with pytest.raises(locopt.InputError, match=r"mine\.locopt is damaged"):
        read_archive(data, "mine.locopt")


def test_a_newer_file_is_refused():
    with pytest.raises(locopt.InputError, match=r"newer locopt \(format 3"):
        read_archive(with_contents(version=3), "mine.locopt")


def test_a_newer_or_damaged_database_is_refused_and_left_alone(tmp_path):
    newer, damaged = tmp_path / "newer.sqlite", tmp_path / "damaged.sqlite"
    with closing(sqlite3.connect(newer)) as db:
        db.execute("PRAGMA user_version = 3")
    damaged.write_bytes(b"not a database, " * 100)
    for path, words in ((newer, "newer locopt"), (damaged, "move it away")):
        before = path.read_bytes()
        with pytest.raises(locopt.InputError, match=words):
            Store(path)
        assert path.read_bytes() == before
