"""Where compiled kernels are kept, so that old code never runs beside new.

A compiled kernel holds a copy of every kernel that it calls and every constant that it reads, but numba
looks only at the kernel's own file. So a module's folder is named after the contents of all the files of
locopt that it imports, however indirectly. After an upgrade the old folder is never read.
"""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^(?:from|import) (locopt[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


@cache
def cache_folder(module: str) -> Path | None:
    """The folder for a module's kernels. With nowhere to write it is None, and each process compiles."""
    digest = hashlib.sha256(b"".join(_source(name) for name in sorted(imported_by(module)))).hexdigest()
    stem = module.removeprefix("locopt.")
    for root in _roots():
        folder = root / f"{stem}-{digest[:12]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        for outdated in set(root.glob(f"{stem}-*")) - {folder}:
            shutil.rmtree(outdated, ignore_errors=True)
        return folder
    return None


def imported_by(module: str) -> set[str]:
    """The module, and the modules of locopt that it imports at any depth."""
    found, waiting = set[str](), [module]
    while waiting:
        if (name := waiting.pop()) not in found and _source(name):
            found.add(name)
            waiting += _imports(name)
    return found


@cache
def _imports(module: str) -> list[str]:
    """What the import statements name. Some of it is no module."""
    names = []
    for origin, members in _IMPORT.findall(_source(module)):
        names += [origin, *(origin + b"." + member for member in re.findall(rb"\w+", members))]
    return [name.decode() for name in names]


@cache
def _source(module: str) -> bytes:
    """Read once, so that an upgrade under a running process cannot relabel the code that it has loaded."""
    path = _PACKAGE.joinpath(*module.split(".")[1:])
    files = path.with_suffix(".py"), path / "__init__.py"
    return next((file.read_bytes() for file in files if file.is_file()), b"")


def _roots() -> Iterator[Path]:
    """A folder that several installations share has a part for each."""
    own = "kernels-" + hashlib.sha256(os.fsencode(_PACKAGE)).hexdigest()[:12]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / own
    yield _PACKAGE / "__pycache__" / "kernels"
    yield platformdirs.user_cache_path("locopt", appauthor=False) / own
