"""Small files that were once misread or refused, each with its right result, at the command line."""

import json
from pathlib import Path

import numpy as np
import pytest

from locopt import read_problem
from locopt.cli import main

FILES = Path(__file__).parents[1] / "fixtures" / "files"
WITH_SITES = "fixed-charge markets-geo.csv --rate 1 --candidates"
BY_MATRIX = "p-median markets-named.csv --distances"


@pytest.fixture
def run(monkeypatch, capsys):
    monkeypatch.chdir(FILES)
    return lambda words: (main(["solve", *words.split(), "--json"]), *capsys.readouterr())


@pytest.fixture
def plan(run):
    def solved(words):
        status, out, err = run(words)
        assert status == 0, err
        return json.loads(out)

    return solved


def storages(plan):
    return [storage["name"] for storage in plan["storages"]]


@pytest.mark.parametrize(
    ("file", "markets"),
    [
        (
            "01-mymaps-points.csv",
            [
                (name, 10.1 + k / 10, 50.1 + k / 10, 1)
                for k, name in enumerate(["Ash", "Birch", "Cedar Store", "Deal", "Elm"])
            ],
        ),
        (
            "02-no-header-pairs.csv",
            [("Ash", 10.1, 50.1, 1), ("Birch", 10.2, 50.2, 1), ("Cedar", 10.3, 50.3, 1)],
        ),
        (
            "04-sales-in-reais.csv",
            [("Alfa", -46.6, -23.5, 1200.5), ("Beta", -43.2, -22.9, 300), ("Gama", -43.9, -19.9, 150)],
        ),
        (
            "04-volume-with-dashes.csv",
            [
                ("Ash", -80, 40, 120),
                ("Birch", -81, 41, 0),
                ("Cedar", -82, 41, 0),
                ("Deal", -82, 42, 0),
                ("Elm", -83, 42, 80),
            ],
        ),
        (
            "05-longitude-west.csv",
            [("Ash", -74, 40.7, 50), ("Birch", -87.6, 41.9, 6), ("Cedar", -118.2, 34.05, 6)],
        ),
        ("06-mymaps-layers.kml", [("Ash", 10, 50, 1), ("Birch", 11, 50, 1), ("Cedar", 12, 50, 1)]),
        ("12-quarters-and-total.csv", [("Ash", 10, 50, 10), ("Birch", 11, 51, 50)]),
        ("12-shipments.csv", [("A1", -87, 41, 50), ("A2", -84, 34, 6), ("A3", -90, 30, 6)]),
        (
            "14-repeated-town-names.csv",
            [
                ("Dolany", 18.08, 48.3, 1),
                ("Horany", 17.95, 48.35, 1),
                ("Dolany", 19.87, 48.29, 1),
                ("Lipany", 20.96, 49.15, 1),
            ],
        ),
        ("15-turkish-1254.csv", [("Şimşek Mağaza", 28.98, 41.06, 5), ("Işık Şube", 32.85, 39.92, 6)]),
        ("16-cambridge-ma.csv", [("Cambridge", -71.11, 42.38, 9), ("Worcester", -71.8, 42.26, 2)]),
        ("17-italian.csv", [("Alfa", 9.19, 45.46, 5), ("Beta", 12.5, 41.9, 6)]),
        ("17-chinese.csv", [("青松", 117.31, 31.86, 5), ("白云", 117.26, 31.85, 6)]),
        ("17-ship-to-city.csv", [("Portland", -70.26, 43.66, 7), ("Denver", -104.985, 39.739, 5)]),
        (
            "18-towns-no-header.txt",
            [("Opole", 17.925, 50.67, 120), ("Radom", 21.15, 51.4, 210), ("Koszalin", 16.17, 54.19, 100)],
        ),
        ("19-merged-header.xlsx", [("Ash", 10, 50, 5), ("Birch", 11, 51, 6)]),
        (
            "20-accounting-dash.csv",
            [("Ash", -80, 40, 1200.5), ("Birch", -81, 41, 300), ("Cedar", -82, 41, 0)],
        ),
        ("23-esri-points.json", [("Ash", 10.1, 50.1, 5), ("Birch", 10.5, 50.4, 6)]),
        ("23-nul-padding.csv", [("Ash", 17.1, 48.1, 5), ("Birch", 18.7, 49.2, 6)]),
        (
            "23-zip-only.csv",
            [("10001", -73.997, 40.75, 5), ("02134", -71.13, 42.355, 6), ("60601", -87.62, 41.886, 7)],
        ),
    ],
)
def test_the_markets_are_read_rightly(file, markets):
    table = read_problem(FILES / file).markets
    assert list(table["name"]) == [name for name, *_ in markets]
    assert list(table["demand"]) == [demand for *_, demand in markets]
    np.testing.assert_allclose(table[["x", "y"]], [(x, y) for _, x, y, _ in markets], rtol=0, atol=0.008)


@pytest.mark.parametrize(
    ("file", "note"),
    [
        ("04-volume-with-dashes.csv", 'A dash in "Volume" was read as 0 (rows 3–5)'),
        ("05-longitude-west.csv", "counts degrees west"),
        ("06-mymaps-layers.kml", 'Only "Customers" was read. The file also holds "Candidates"'),
        ("14-repeated-town-names.csv", 'The names were read from "NM4"'),
        ("18-towns-no-header.txt", 'Left out row 5 as a total ("W sumie")'),
        ("19-merged-header.xlsx", 'If it is in "Demand 2024"'),
        ("23-nul-padding.csv", "NUL characters, the first in line 2"),
        ("23-zip-only.csv", "taken to be of United States"),
    ],
)
def test_what_was_assumed_is_said(file, note):
    assert any(note in said for said in read_problem(FILES / file).notes)


@pytest.mark.parametrize(
    ("words", "opened", "objective"),
    [
        (f"{WITH_SITES} 03-cost-per-pallet.csv", ["North", "South"], 210_000),
        (f"{WITH_SITES} 04-rent-in-reais.csv --fixed-cost 1", ["South"], 800_000 + 143_077.825),
        (
            "p-median 06-mymaps-layers.kml --sheet Customers -p 1 "
            "--candidates 06-mymaps-layers.kml --sheet candidates=Candidates",
            ["North"],
            None,
        ),
        (
            "p-median markets-geo.csv --candidates 07-max-throughput.csv -p 1",
            ["North"],
            500 / 300 * 143_077.825,
        ),
        (f"{BY_MATRIX} 11-blank-diagonal.csv -p 2", ["Birch", "Cedar"], 100),
        (f"{BY_MATRIX} 12-qneat3-matrix.csv -p 1", ["South"], 980),
        ("p-median 13-one-workbook.xlsx --candidates 13-one-workbook.xlsx -p 1", ["North"], None),
        ("p-median 13-one-workbook.xlsx --all-sheets -p 1", ["North"], None),
        ("p-median 21-order-lines.csv --distances matrix-plain.csv -p 1", ["South"], 136),
        (f"{BY_MATRIX} 22-arcgis-od-lines.csv -p 1", ["South"], 980),
    ],
)
def test_the_right_storages_open(plan, words, opened, objective):
    found = plan(words)
    assert storages(found) == opened
    assert objective is None or found["objective"] == pytest.approx(objective)


def test_a_sites_costs_and_limits_are_only_those_that_are_meant():
    def sites(file):
        return read_problem(FILES / "markets-geo.csv", candidates=FILES / file).candidates

    assert "capacity" not in sites("03-cost-per-pallet.csv")
    assert list(sites("03-cost-per-pallet.csv")["fixed_cost"]) == [120_000, 90_000]
    assert list(sites("04-rent-in-reais.csv")["fixed_cost"]) == [900_000, 800_000]
    assert sites("07-max-throughput.csv")[["capacity", "existing"]].to_numpy().tolist() == [
        [900, True],
        [100, False],
    ]


def test_a_stand_in_for_no_route_is_pointed_out_and_can_be_read_so(run, plan):
    warnings = " ".join(plan(f"{BY_MATRIX} 08-matrix-9999.csv -p 1")["warnings"])
    assert '9999 (2 cells) looks like a stand-in for "no route"' in warnings
    assert 'The plan uses a trip of 9999, which looks like "no route", to serve "Cedar"' in warnings
    status, _, err = run(f"{BY_MATRIX} 08-matrix-9999.csv -p 1 --no-route 9999")
    assert (status, "Cedar" in err) == (3, True)


def test_rows_at_0_0_are_missing_positions(run, plan):
    status, _, err = run("weber 09-zeros-at-0-0.csv -p 2")
    assert (status, "rows 3, 5, 7: latitude 0, longitude 0 stands for a missing position" in err) == (2, True)
    assert all(
        storage["y"] > 40 for storage in plan("weber 09-zeros-at-0-0.csv -p 2 --skip-bad-rows")["storages"]
    )


def test_half_a_matrix_is_symmetric(plan):
    found = plan(f"{BY_MATRIX} 10-half-matrix.csv -p 1")
    assert (found["objective"], storages(found) in (["Birch"], ["Cedar"])) == (700, True)
    assert not any("differ by direction" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("file", "causes"),
    [
        ("23-empty-first-sheet.xlsx", ['"data": No column says where', '"code", "label", "residents"']),
        ("23-lost-decimal-point.csv", ["decimal point may have been lost", "50.95584", "3.72311", "--crs"]),
    ],
)
def test_a_refusal_names_its_cause(run, file, causes):
    status, _, err = run(f"weber {file} -p 1")
    assert status == 2
    assert [cause for cause in causes if cause not in err] == []
