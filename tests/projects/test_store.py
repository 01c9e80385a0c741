import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

import locopt
from locopt.projects.project import Project
from locopt.projects.store import ConflictError, Store
from tests.projects.samples import line, solved

SAVER = """
import sys, pathlib, numpy as np, pandas as pd
from locopt.projects.store import Store
store, key = Store(pathlib.Path(sys.argv[1])), sys.argv[2]
project, revision = store.load(key)
while True:
    xy = np.random.default_rng(revision).random((2, 20_000))
    table = pd.DataFrame({"name": "m", "x": xy[0], "y": xy[1], "demand": revision + 1.0})
    inputs = project.inputs.with_table("markets", table).with_settings(p=revision + 1)
    revision = store.save_inputs(key, inputs, revision)
    print(revision, flush=True)
"""


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "projects.sqlite")


def test_a_kill_in_the_middle_of_a_write_leaves_the_project_whole(store):
    key, journal = store.create(Project("P", line())), store.path.with_name("projects.sqlite-journal")
    for _ in range(3):
        with subprocess.Popen(
            [sys.executable, "-c", SAVER, store.path, key], stdout=subprocess.PIPE
        ) as saver:
            confirmed = int(saver.stdout.readline())
            while not journal.exists():
                assert saver.poll() is None
                time.sleep(0.0002)
            saver.kill()
        project, revision = Store(store.path).load(key)
        assert revision >= confirmed
        assert project.inputs.values["p"] == revision
        assert project.inputs.tables["markets"]["demand"].tolist() == [revision] * 20_000


def test_an_edit_of_an_older_revision_is_refused(store):
    key = store.create(Project("P", line()))
    store.save_inputs(key, line().with_settings(p=2), 0)
    with pytest.raises(ConflictError):
        store.save_inputs(key, line().with_settings(p=3), 0)
    assert Store(store.path).load(key)[0].inputs.values["p"] == 2


def test_a_scenario_keeps_its_tables_when_the_inputs_move_on_and_nothing_else_piles_up(store):
    key = store.create(Project("P", line()))
    store.keep_scenario(key, "A", solved(line()))
    for revision in range(5):
        store.save_inputs(key, line((1.0, 1.0, revision + 5.0)), revision)
    project = Store(store.path).load(key)[0]
    assert project.scenarios["A"].plan.problem.markets["demand"].tolist() == [10, 1, 1]
    with closing(sqlite3.connect(store.path)) as db:
        assert db.execute("SELECT count(*) FROM parts").fetchone() == (4,)  # two of markets, storages, flows
    with pytest.raises(locopt.InputError, match="already"):
        store.keep_scenario(key, "A", solved(line()))


def test_an_example_is_listed_once_it_is_changed_and_gone_once_deleted(store):
    key = store.create(Project("Example", line()), listed=False)
    store.save_result(key, solved(line()))
    assert store.entries() == []
    store.rename(key, "Mine")
    assert [entry.name for entry in store.entries()] == ["Mine"]
    store.delete(key)
    assert store.load(key) is None
    with pytest.raises(ConflictError):
        store.save_inputs(key, line(), 0)


def test_every_connection_asks_for_a_full_sync(tmp_path):
    with Store(tmp_path / "p.sqlite")._transaction() as db:
        assert db.execute("PRAGMA fullfsync").fetchone() == (1,)
