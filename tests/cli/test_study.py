import json

import altair
import pandas as pd
import pytest

from locopt.cli import main
from locopt.projects.archive import archive_bytes
from locopt.projects.examples import EXAMPLES
from locopt.projects.project import Project
from locopt.studies.chart import Chart, points

LINE = "name,x,y,demand\n=A,1000,0,39\nB,1010,0,1\n<b>C</b>,1011,0,1\nD,1012,0,1\nE,1013,0,1\n"


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.csv").write_text(LINE)

    def command(words):
        return main(["study", *words.split()]), *capsys.readouterr()

    return command


def test_with_no_file_a_study_runs_on_its_example_and_says_so(run, tmp_path):
    status, out, err = run("rectangle --out r.nl")
    assert status == 0
    assert "agrees with the polygon solver, 3,058.945" in out
    assert "this is the example Six stores" in err
    assert (tmp_path / "r.nl").read_text().startswith("g3")


def test_files_hold_the_table_the_chart_and_a_report_in_which_names_stay_text(run, tmp_path):
    status, out, _ = run(
        "rounding line.csv -p 1 -q 20 --offered 5 --json --out t.csv --out t.xlsx --out c.png --out r.html"
    )
    assert (status, [row["cost"] for row in json.loads(out)["table"]]) == (0, [46, 433])
    assert pd.read_csv("t.csv")[["opened", "closed"]].iloc[1].tolist() == ["<b>C</b>", "'=A"]
    assert pd.read_excel("t.xlsx", engine="calamine")["cost"].tolist() == [46, 433]
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;C&lt;/b&gt;" in report
    assert "<b>C" not in report


def test_a_file_of_starting_places_sets_the_number_of_storages(run, tmp_path):
    (tmp_path / "mine.csv").write_text("x,y\n1000,0\n1011,0\n")
    status, out, _ = run("starts line.csv --start mine.csv --starts 2 --json")
    first = json.loads(out)["table"][0]
    assert (status, first["source"], first["cost"]) == (0, "Your start", pytest.approx(4))


def test_a_project_made_for_another_model_is_studied_with_the_right_one(run, tmp_path):
    (tmp_path / "kyiv.locopt").write_bytes(archive_bytes(Project("Kyiv", EXAMPLES["Kyiv"].inputs())))
    status, out, _ = run("bounds kyiv.locopt --shares 25 --fixed-costs 100,200 --run-limit 30 --json")
    table = pd.DataFrame(json.loads(out)["table"])
    assert (status, set(table["candidates"]), table["proved"].sum()) == (0, {5}, 8)
    status, out, _ = run("starts kyiv.locopt --starts 1 --json")
    assert json.loads(out)["notes"][0] == "locopt's answer is 388.18, proved optimal."


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("starts --out s.nl", "end it in one of .csv"),
        ("starts --forbidden areas.geojson", "To use --forbidden, name your markets"),
        ("rounding line.csv -q many", "Divisors q (-q)"),
        ("balance line.csv", "two or more storages (-p)"),
        ("rectangle line.csv --candidates line.csv", "does not use --candidates"),
    ],
)
def test_bad_input_ends_with_status_2_and_a_remedy(run, words, said):
    status, out, err = run(words)
    assert (status, out) == (2, "")
    assert said in err


@pytest.mark.parametrize("cases", [[1.0, 50.0], ["one", "two"]])
def test_a_chart_is_valid_vega_lite_with_its_data(cases):
    chart = Chart(points(cases, [1e-9, None], "a"), "Case", "Value", joined=True, log_values=True, level=1.0)
    specification = chart.vega_lite()
    altair.LayerChart.from_dict(specification)
    assert [row["value"] for row in specification["data"]["values"]] == [1e-9, None]


def test_a_list_that_could_be_one_number_is_remarked_on(run):
    status, _, err = run("rounding line.csv -p 1 -q 20,5 --offered 5 --time-limit 60,5")
    assert (status, "For one, write 20.5." in err) == (0, True)
