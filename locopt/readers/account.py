"""The account of a reading: each column's role, and each row used or why not."""

from collections.abc import Sequence
from dataclasses import replace

from locopt.common.wording import counted
from locopt.problem.layers import LAYERS
from locopt.readers.report import Format, Report, quoted

CARRIED = "carried along"
UNUSED = "not used"

_FIELD_LABELS = {
    "x": "x (easting)",
    "y": "y (northing)",
    "position": "both coordinates",
    "state": "state or region",
}
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_MOST_LISTED = 60


def role_label(field: str, subject: str) -> str:
    """A field as a planner calls it, such as "fixed cost"."""
    own = (
        {column.name: column.label.lower() for column in LAYERS[subject].columns} if subject in LAYERS else {}
    )
    return (_FIELD_LABELS | own).get(field, field)


def roles(report: Report) -> dict[str, str]:
    """In words, what each of the file's columns was read as."""
    is_carried = report.subject in LAYERS and not LAYERS[report.subject].is_area
    given = dict.fromkeys(report.first_rows, CARRIED if is_carried else UNUSED)
    given |= dict.fromkeys(report.products, "demand for a product") | report.other_roles
    for column in set(report.columns.values()):
        fields = sorted((field for field, own in report.columns.items() if own == column), key="name".__ne__)
        given[column] = " and ".join(role_label(field, report.subject) for field in fields)
    return given


def fates(report: Report) -> dict[str, list[int]]:
    """The file's rows, under what became of them."""
    good = "can be used" if report.bad_rows and not report.skipped else "used"
    rows: dict[str, list[int]] = {} if report.used is None else {good: report.used.tolist()}
    for row, what in sorted(report.left_out.items()):
        rows.setdefault(what, []).append(row)
    return rows | {"cannot be used: " + fault: bad for fault, bad in report.faults().items()}


def accounts(reports: Sequence[Report]) -> str:
    """For a terminal. A file that was read again, in another way, is told of as it was last read."""
    last = {(report.subject, report.title): report for report in reports if report.subject != "contents"}
    orders = [id(report.demand_from) for report in reports]
    return "".join(f"{_account(report)}\n\n" for report in last.values() if id(report) not in orders)


def _account(report: Report, subject: str | None = None) -> str:
    subject = subject or (
        LAYERS[report.subject].title.lower() if report.subject in LAYERS else report.subject
    )
    lines = [f"{report.title}, read as the {subject}{_form(report)}"]
    if given := roles(report):
        lines += ["  Columns", *_listed({quoted(column): role for column, role in given.items()})]
    if rows := fates(report):
        spans = {
            report.rows(own, most=6): f"{what} ({len(own):,})" if len(own) > 1 else what
            for what, own in rows.items()
            if own
        }
        lines += [f"  {report.row_word.capitalize()}s", *_listed(spans)]
    lines += [f"  {fact}" for fact in report.facts]
    if report.demand_from:
        lines += ["", _account(replace(report.demand_from, facts=[]), "markets' demand")]
    return "\n".join(lines)


def _form(report: Report) -> str:
    parts = [report.format, report.encoding if report.format in (Format.TEXT, Format.SHAPEFILE) else None]
    parts += [report.separator and f"parted by {_SEPARATORS.get(report.separator, report.separator)}"]
    parts += ["decimal commas" if report.decimal == "," else None, report.crs]
    return f" ({', '.join(filter(None, parts))})" if any(parts) else ""


def _listed(entries: dict[str, str]) -> list[str]:
    shown = list(entries.items())[:_MOST_LISTED]
    width = min(max(len(key) for key, _ in shown), 40)
    rest = [f"    and {counted(len(entries) - _MOST_LISTED, 'other')}"] if len(entries) > _MOST_LISTED else []
    return [*(f"    {key:{width}}  {value}" for key, value in shown), *rest]
