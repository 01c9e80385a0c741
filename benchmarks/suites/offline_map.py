"""What the built-in map costs: in the wait for the first map, in panning, and in the size of a saved map."""

import json
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import locopt
from benchmarks.report import table, timed
from benchmarks.suites.dashboard import wait_until_drawn
from locopt.maps.basemap import FULL_ZOOM, basemap
from locopt.maps.pages import map_html
from locopt.maps.scene import Scene
from locopt.maps.sheets import sheets_around
from locopt.world.atlas import theme
from locopt.world.gazetteer.store import towns
from tests.browser.dashboard import Server, Tab, launch

_COUNTRIES = {"SK": "Slovakia", "UA": "Ukraine", "DE": "Germany", "JP": "Japan", "IN": "India", "US": "USA"}
_TOWNS, _STORAGES, _STARTS = 300, 8, 15
_PAINTED = """new Promise((done) => {
  const { atlas } = locopt.view.ground;
  const look = () => requestAnimationFrame(atlas.sheets.awaited.size || atlas.frame ? look : done);
  look();
})"""
_PAN = """new Promise((done) => {
  const gaps = []; let last = performance.now();
  locopt.view.map.panBy([900, 0], { animate: true, duration: 1.5, easeLinearity: 1 });
  const step = (now) => {
    gaps.push(now - last); last = now;
    gaps.length === 120 ? done(gaps.slice(1)) : requestAnimationFrame(step);
  };
  requestAnimationFrame(step);
})"""


def run(data: Path) -> str:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder))
        try:
            tab = Tab(launch(playwright), server)
            tab.solved()
            waits = [[_start(tab, name) for name in ("No basemap", "Built-in map")] for _ in range(_STARTS)]
            gaps = _pan(tab)
        finally:
            server.kill()
    without, drawn = np.median(waits, axis=0)
    rows = [
        ("From `locopt` to the solved Kyiv map, with no basemap", f"{without:.2f} s"),
        ("The same until the built-in map is painted too", f"{drawn:.2f} s ({drawn - without:+.2f} s)"),
        ("Unpacking the atlas, which both starts do while the browser loads", f"{_unpacking():.2f} s"),
        (
            "Panning over unseen parts of Europe: median and longest frame",
            f"{statistics.median(gaps):.0f} ms, {max(gaps):.0f} ms",
        ),
    ]
    sizes = table(
        ["Country", "Saved map", "Of which basemap and zones' coasts"], list(map(_sizes, _COUNTRIES))
    )
    method = (
        f"Starts are medians of {_STARTS}, in headless Chromium with software rendering and an empty cache. "
        f"A saved map is of the country's {_TOWNS} largest towns and {_STORAGES} storages."
    )
    return f"## The offline map\n\n{method}\n\n{table(['Work', 'Measured'], rows)}\n\n{sizes}"


def _start(tab: Any, choice: str) -> float:
    tab.script("locopt.remember('basemap', argument)", choice)
    tab.page.goto("about:blank")
    tab.server.kill()
    tab.context.new_cdp_session(tab.page).send("Network.clearBrowserCache")
    started = time.perf_counter()
    tab.server.start()
    tab.page.goto(tab.server.url)
    wait_until_drawn(tab)
    tab.script(_PAINTED)
    return time.perf_counter() - started


def _unpacking() -> float:
    towns()  # the first solve needs these anyway
    theme.cache_clear()
    return timed(lambda: basemap((0, 0, 1, 1), FULL_ZOOM))[1]


def _pan(tab: Any) -> list[float]:
    tab.example("Empty map")
    tab.script("void locopt.view.map.setView([49, 5], 6, { animate: false })")
    tab.script(_PAINTED)
    gaps: list[float] = tab.script(_PAN)
    return gaps


def _sizes(code: str) -> tuple[str, str, str]:
    known = towns()
    rows = np.flatnonzero(np.array([region[:2] == code for region in known.regions])[known.region])
    rows = rows[np.argsort(-known.population[rows], kind="stable")[:_TOWNS]]
    columns = {"x": known.longitude[rows], "y": known.latitude[rows], "demand": known.population[rows]}
    plan = locopt.solve(locopt.Problem(pd.DataFrame(columns), geographic=True), locopt.PMedian(p=_STORAGES))
    scene = Scene.of(plan).data()
    added = len(json.dumps([sheets_around(scene["bounds"]), scene["plan"]["zones"]]))
    return _COUNTRIES[code], f"{len(map_html(plan)) / 1e6:.2f} MB", f"{added / 1e6:.2f} MB"
