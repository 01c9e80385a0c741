"""Print pip constraints that hold each dependency to the lower bound that pyproject.toml states for it."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"


def pinned(requirement: str) -> str:
    """`numpy>=2.2,<3` as `numpy==2.2`, which pip takes for 2.2.0."""
    bound = re.match(r"([\w.-]+)\s*[>=]=\s*([\w.]+)", requirement)
    if bound is None:
        raise SystemExit(f"Give {requirement} a lower bound in pyproject.toml, as in numpy>=2.2.")
    return "==".join(bound.groups())


if __name__ == "__main__":
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    print(*map(pinned, project["dependencies"] + project["optional-dependencies"]["cluster"]), sep="\n")
