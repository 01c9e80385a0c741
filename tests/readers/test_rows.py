import pytest

from tests.readers.files import CSV, ROWS, assert_markets, read, refusal, said, workbook

FAULTY = "Report\n\nname,x,y,demand\na,1,2,3\nb,,2,3\n\nc,1,2,-5\nd,1,2,n/a\ne,1,2,3,5\nf,2,2,4\n"


def test_all_bad_rows_are_refused_together_by_their_spreadsheet_numbers():
    error = refusal(FAULTY)
    assert sorted(error.report.bad_rows) == [5, 7, 8, 9]
    assert all(f"row {row}:" in str(error) for row in (5, 7, 8, 9))


def test_bad_rows_are_left_out_only_on_request_and_that_is_said():
    reading = read(FAULTY, skip_bad_rows=True)
    assert list(reading.table["name"]) == ["a", "f"]
    assert "4 bad rows (rows 5, 7–9)" in said(reading)


def test_a_workbook_counts_its_empty_rows_and_columns():
    rows = [[None], [None], *([None, *row] for row in ROWS), [None, "Bad", "?", 48, 1]]
    assert list(refusal(workbook({"Sheet": rows})).report.bad_rows) == [7]


@pytest.mark.parametrize(
    "total", ["Total,,,25160.5", "Разом,,,25160.5", ",,,25160.5", "Sum,58,146.8,25160.5"]
)
def test_a_totals_row_is_left_out_and_reported(total):
    reading = read(f"{CSV}{total}\n")
    assert_markets(reading)
    assert "row 5 as a total" in said(reading)


def test_a_total_that_disagrees_is_reported():
    assert "add up to 25,160.5" in said(read(CSV + "Total,,,30000\n"))


def test_a_place_called_total_is_kept():
    assert len(read(CSV + "Total,18.1,48.3,7\n").table) == 4


def test_footnotes_and_repeated_headers_are_left_out_and_reported():
    lines = CSV.splitlines()
    reading = read("\n".join([*lines[:2], lines[0], *lines[2:], "", "Source: our own books"]))
    assert_markets(reading)
    assert "row 3, where the column names" in said(reading)
    assert "row 7 as a footnote" in said(reading)


def test_repeated_rows_are_kept_with_a_warning():
    reading = read("name,x,y\na,1,2\na,1,2\n")
    assert len(reading.table) == 2
    assert said(reading).count("repeated") == 2


@pytest.mark.parametrize(
    ("text", "fault"), [("", "empty"), ("name,x,y\n", "no rows"), ("x,y,demand\n1,2,0\n2,2,0\n", "rows 2–3")]
)
def test_a_file_with_nothing_to_serve_is_refused(text, fault):
    assert fault in str(refusal(text))


def test_a_title_needs_no_header_below_it():
    reading = read("Our customers\n" + CSV.partition("\n")[2])
    assert_markets(reading)
    assert reading.report.left_out == {1: "a title"}


def test_lines_that_a_spreadsheet_quoted_whole_are_split():
    assert_markets(read("".join(f'"{line}"\n' for line in CSV.splitlines())))
