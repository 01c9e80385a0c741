"""Run suites and write each one's results into its place in docs/benchmarks.md.

A suite is a module of `benchmarks.suites` with `run(data: Path) -> str`, which returns Markdown.
"""

import argparse
import importlib
import pkgutil
import re
from pathlib import Path

from benchmarks import suites

PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"


def main() -> None:
    names = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds instances/ and geo/")
    parser.add_argument(
        "--only", nargs="+", choices=names, default=names, metavar="SUITE", help=", ".join(names)
    )
    arguments = parser.parse_args()
    for name in arguments.only:
        results = importlib.import_module(f"benchmarks.suites.{name}").run(arguments.data)
        print(f"## {name}\n{results}\n", flush=True)
        _publish(name, results)


def _publish(name: str, results: str) -> None:
    """Replace the suite's marked block, or add one at the end of the page."""
    block = f"<!-- {name} -->\n{results}\n<!-- /{name} -->"
    page = PAGE.read_text(encoding="utf-8")
    page, found = re.subn(f"<!-- {name} -->.*?<!-- /{name} -->", lambda _: block, page, flags=re.DOTALL)
    PAGE.write_text(page if found else f"{page}\n{block}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
