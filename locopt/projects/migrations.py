"""The steps from each format version to the next, for project files and for the database.

A step rewrites what is stored as it stands. It builds no `Problem`, `Model` or `Plan`, so what today's
validation thinks of old work cannot stop it. A released step is never changed.
"""

import copy
import io
import json
import re
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyarrow.parquet as pq

from locopt.errors import InputError
from locopt.projects.opening import SIGNS_OF_DAMAGE
from locopt.projects.parts import Fetch, Part, verified

Document = dict[str, Any]
Kind = Literal["inputs", "result"]

_FLAGS = re.compile(r" \(-{1,2}[a-z][^()]*\)")
_NEW_COLUMNS = ("handling", "option", "may_close", "closing_cost")
_DOCUMENTS: tuple[tuple[str, str, Kind], ...] = (
    ("projects", "id", "inputs"),
    ("projects", "id", "result"),
    ("scenarios", "project", "result"),
)
"""Where the database holds documents: a table, its column of projects, and a column named for their kind."""


@dataclass
class Upgrade:
    """The way from a stored version to the latest, for one project."""

    version: int
    stored: Fetch
    added: dict[str, bytes] = field(default_factory=dict)
    """The parts that the steps have made, by digest."""

    def fetch(self, digest: str) -> bytes:
        return self.added.get(digest) or self.stored(digest)

    def add(self, data: bytes) -> str:
        digest, self.added[digest] = Part.of(data)
        return digest

    def upgraded(self, kind: Kind, stored: Any) -> Any:
        """The document in the latest version. One that is damaged stays as it is, for opening to report."""
        document = copy.deepcopy(stored)
        try:
            for step in STEPS[max(self.version, 1) - 1 :]:
                if kind == "result":
                    step("inputs", document["inputs"], self)
                step(kind, document, self)
        except SIGNS_OF_DAMAGE:
            return stored
        return document


def _to_version_2(kind: Kind, document: Document, parts: Upgrade) -> None:
    _add_page_wording(kind, document, parts)
    if kind == "inputs":
        _share_costs(document)
        _set_columns_aside(document, parts)
    elif document["settings"].get("rate") == 1:
        document["placeholders"] = ["rate"]


def _share_costs(document: Document) -> None:
    """In version 1 only fixed-charge has costs, and a default or a suggestion is stored like a choice.

    A rate of 1 and no handling are taken as unset. A fixed cost is taken as the dashboard's suggestion if the
    planner has gone on to another question and left the rate alone.
    """
    own = document["settings"].get("fixed-charge", {})
    unset = {"rate": 1, "handling": 0, "fixed_cost": None}
    costs = {name: value for name in unset if (value := own.pop(name, unset[name])) != unset[name]}
    document |= {"costs": costs} if costs else {}
    if document["model"] != "fixed-charge" and list(costs) == ["fixed_cost"]:
        document["placeholders"] = ["fixed_cost"]


def _set_columns_aside(document: Document, parts: Upgrade) -> None:
    """Version 2 gives meaning to some columns of sites. Those that version 1 only carried along stay so."""
    for layer in document["tables"].keys() & {"candidates", "existing"}:
        with suppress(*SIGNS_OF_DAMAGE):  # a damaged table must not hold back the rest
            file = pq.ParquetFile(io.BytesIO(verified(document["tables"][layer], parts.fetch)))
            names = list(file.schema_arrow.names)
            for column in (place for place, name in enumerate(names) if name in _NEW_COLUMNS):
                while names.count(names[column]) > 1 or names[column] in _NEW_COLUMNS:
                    names[column] += " (file)"
            if names != file.schema_arrow.names:
                pq.write_table(file.read().rename_columns(names), buffer := io.BytesIO(), store_schema=False)
                document["tables"][layer] = parts.add(buffer.getvalue())


def _add_page_wording(kind: Kind, document: Document, parts: Upgrade) -> None:
    """Version 1 has only the terminal's wording of a message. The page showed it without its flags."""

    def paired(texts: list[str]) -> list[str | list[str]]:
        return [[text, _FLAGS.sub("", text)] if _FLAGS.search(text) else text for text in texts]

    if kind == "result":
        document["warnings"] = paired(document["warnings"])
        return
    document["notes"] = {layer: paired(notes) for layer, notes in document["notes"].items()}
    if not document["routes"]:
        return
    with suppress(*SIGNS_OF_DAMAGE):  # a damaged network must not hold back the rest
        arrays = np.load(io.BytesIO(verified(document["routes"], parts.fetch)), allow_pickle=False)
        if (notes := paired(old := json.loads(arrays["notes"].tobytes()))) != old:
            new = {**arrays, "notes": np.frombuffer(json.dumps(notes).encode(), np.uint8)}
            np.savez(buffer := io.BytesIO(), allow_pickle=False, **new)
            document["routes"] = parts.add(buffer.getvalue())


STEPS: list[Callable[[Kind, Document, Upgrade], None]] = [_to_version_2]
"""The first leads from version 1 to 2, and so on. Each changes one document in place."""


def latest_version() -> int:
    return len(STEPS) + 1


def refuse_newer(version: int, name: str) -> None:
    if version > (latest := latest_version()):
        raise InputError(
            f"{name} was saved by a newer locopt (format {version}; this one reads up to {latest}). "
            "Upgrade locopt to open it. Nothing was changed."
        )


def upgrade_database(
    db: sqlite3.Connection, path: Path, version: int, part: Callable[[str, str], bytes]
) -> None:
    """Keep a copy, and rewrite every document. `db` holds the write lock, and commits all of it or none.

    `part` fetches by project and digest.
    """
    _keep_copy(path, version)
    for table, owner, kind in _DOCUMENTS:
        rows = db.execute(f"SELECT rowid, {owner}, {kind} FROM {table} WHERE {kind} NOT NULL").fetchall()
        for row, key, text in rows:
            upgrade = Upgrade(version, partial(part, key))
            with suppress(json.JSONDecodeError):
                new = json.dumps(upgrade.upgraded(kind, json.loads(text)))
                db.execute(f"UPDATE {table} SET {kind} = ? WHERE rowid = ?", [new, row])
            for added in upgrade.added.items():
                db.execute("INSERT OR IGNORE INTO parts VALUES (?, ?, ?)", [key, *added])
    db.execute(f"PRAGMA user_version = {latest_version()}")


def _keep_copy(path: Path, version: int) -> None:
    """Through SQLite, since closing the file in any other way would release this process's lock on it."""
    kept = path.with_stem(f"{path.stem}-format-{version}-{time.strftime('%Y%m%d-%H%M%S')}")
    draft = path.with_suffix(".part")
    draft.unlink(missing_ok=True)
    draft.touch(path.stat().st_mode & 0o777)
    try:
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(draft)) as target:
            source.backup(target)
        draft.replace(kept)
    finally:
        draft.unlink(missing_ok=True)
