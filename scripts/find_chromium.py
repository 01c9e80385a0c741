"""Make sure that the browser tests have a Chromium: the system's, or else Playwright's own."""

import os
import shutil
import subprocess
import sys

NAMES = ("chromium", "chromium-browser", "google-chrome")


def system_chromium() -> str | None:
    return next(filter(None, map(shutil.which, NAMES)), None)


def _ran(*command: str) -> bool:
    return subprocess.run(command, check=False).returncode == 0


def _from_apt() -> bool:
    if not shutil.which("apt-get") or os.geteuid() != 0:
        return False
    return _ran("apt-get", "update", "-qq") and _ran("apt-get", "install", "-y", "-qq", "chromium")


def main() -> None:
    if not (
        system_chromium() or _from_apt() or _ran(sys.executable, "-m", "playwright", "install", "chromium")
    ):
        sys.exit("The browser tests need Chromium or Chrome. Install one, and try again.")


if __name__ == "__main__":
    main()
