"""Contracted networks kept on disk, as plain arrays under the hash of the file that they came from."""

import hashlib
import os
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from locopt.distances.network import MappedNetwork
from locopt.distances.stored import Arrays

_VERSION = 3
"""Raise it whenever the same file would give another network."""
_MOST_BYTES = 2 * 2**30


def path_for(content: Path | bytes, travel: str, vehicle: str) -> Path:
    if isinstance(content, bytes):
        digest = hashlib.sha256(content)
    else:
        with content.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
    home = os.environ.get("LOCOPT_HOME")
    folder = Path(home, "cache") if home else platformdirs.user_cache_path("locopt", appauthor=False)
    return folder / "networks" / f"{digest.hexdigest()[:40]}-{travel}-{vehicle}-{_VERSION}.npz"


def load(path: Path) -> MappedNetwork | None:
    """None if nothing sound is kept there."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            network = MappedNetwork.from_arrays(dict(arrays))
    except (OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile):
        return None
    with suppress(OSError):
        path.touch()
    return network


def save(path: Path, arrays: Arrays) -> None:
    """A full or read-only disk costs only the time of reading the extract again."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            np.savez(draft, allow_pickle=False, **arrays)
            draft.replace(path)
        _drop_least_used(path.parent)


def _drop_least_used(folder: Path) -> None:
    newest, *others = sorted(folder.glob("*.npz"), key=lambda path: -path.stat().st_mtime)
    size = newest.stat().st_size
    for path in others:
        if (size := size + path.stat().st_size) > _MOST_BYTES:
            path.unlink()
