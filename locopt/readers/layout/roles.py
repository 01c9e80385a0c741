"""A role for each column of a table of places, and a remark on any that may have been meant for one."""

from locopt.problem.layers import Column
from locopt.readers.choices import Choices
from locopt.readers.layout import cells
from locopt.readers.layout.columns import Columns
from locopt.readers.layout.position_roles import take_position
from locopt.readers.report import named, quoted
from locopt.readers.sheet import UNHEADED_FIRST
from locopt.readers.words import is_total, mentions, words, words_of
from locopt.readers.words.headings import SET_ASIDE, Fit, fields_named, is_rate, likeness, other_meanings
from locopt.world.gazetteer.spelling import fold

NO_DEMAND_NAMED = "No column is named as demand"
"""How the note begins that no longer holds once suppliers name the columns of products."""

_COLUMNS_TRIED_FOR_NAMES = 8
_LEAST_VARIETY = 0.5


def take_roles(columns: Columns, choices: Choices, *, placed: bool) -> str | None:
    """Take every column that can be told, and return the way that positions are given, if there is one."""
    way = take_position(columns, choices, placed=placed)
    for own in columns.layer.columns:
        columns.take(own.name)
    report = columns.report
    if columns.layer.amount and "demand" not in report.columns | columns.chosen and not report.products:
        _take_unnamed_demand(columns)
    _take_names(columns, any_kind=not placed)
    return way


def _take_unnamed_demand(columns: Columns) -> None:
    """Without a header, the amount beside a place is its demand. So is a column that is headed "Total"."""
    spare, report = columns.spare_numbers(), columns.report
    if report.header_row == 0:
        samples = {column: columns.sheet.sample(column) for column in spare}
        is_first = {column: column == UNHEADED_FIRST or len(spare) > 1 for column in spare}
        found = [
            column for column in spare if not (is_first[column] and cells.is_running_number(samples[column]))
        ]
        found.sort(key=lambda column: column == UNHEADED_FIRST)
    else:
        found = [
            each for each in spare if is_total(each) and not fields_named([each]) and len(words_of(each)) < 3
        ]
    if columns.take("demand", found) and "demand" not in report.doubts:
        said = f"The demand was read from {quoted(found[0])}. "
        report.note(
            said + report.choose("If that is something else, choose another column", "demand"), doubt="demand"
        )


def _take_names(columns: Columns, *, any_kind: bool) -> None:
    """By its heading; failing that, or in place of mere numbers, an early column of text that varies."""
    report, sheet = columns.report, columns.sheet
    named_so = columns.take("name")
    rank = likeness(named_so or "", "name")
    is_number = rank and mentions(named_so or "", "code") and sheet.mostly(named_so or "", cells.is_figure)
    if "name" in columns.chosen or (named_so and not is_number):
        return
    filled = [
        column
        for column in columns.free("name")[:_COLUMNS_TRIED_FOR_NAMES]
        if 2 * (sheet.cells[column] != "").sum() > len(sheet.cells) and not column.endswith(SET_ASIDE)
    ]
    texts = [column for column in filled if sheet.mostly(column, cells.is_label)]
    unknown = [column for column in texts if not _says_otherwise(column)]
    found = [column for column in (unknown if named_so else texts) if columns.variety(column) == 1]
    found = found or [column for column in unknown if columns.variety(column) > _LEAST_VARIETY]
    if not found and not named_so:
        # A first column without a heading is usually a running number that a program added.
        codes = [column for column in filled if any_kind and columns.variety(column) == 1]
        found = sorted(codes, key=lambda column: column == UNHEADED_FIRST)
        found = found or [
            column for column in [report.columns.get("town") or report.columns.get("postcode")] if column
        ]
    if found:
        report.columns["name"] = found[0]
        is_address = found[0] in (report.columns.get("town"), report.columns.get("postcode"))
        (report.tell if is_address else report.note)(f"The names were read from {quoted(found[0])}.")


def _says_otherwise(column: str) -> bool:
    is_known = mentions(column, "remark", "product", "article", "order") or other_meanings(column)
    return bool(is_known or fields_named([column], plainly=True))


def note_on_demand(columns: Columns, *, summed: bool) -> None:
    """Where it is missing or only a guess, and where the file has other amounts that could be it."""
    report, spare = columns.report, columns.spare_numbers()
    column = report.columns.get("demand")
    each = f"each {'row' if summed else columns.layer.noun.lower()} counts as 1"
    if report.products:
        if column is None and spare:
            said = f"The demand is the sum of {named(report.products)}."
            report.note(f"{said} No supplier has {named(spare)} as its product, so that is no part of it.")
    elif column is not None:
        rank = likeness(column, "demand")
        is_guess = rank and (rank.tier > 0 or not rank.is_plain)
        if is_guess and spare and "demand" not in columns.chosen and "demand" not in report.doubts:
            advice = report.choose(f"If it is in {named(spare, most=3)}, choose that column", "demand")
            report.note(f"The demand was read from {quoted(column)}. " + advice)
    elif "demand" in columns.chosen:
        report.note(f"No demand column was chosen, so {each}.")
    elif spare := spare or [other for other in columns.free("") if _is_near_miss(other, "demand")]:
        advice = report.choose(f"If the demand is in {named(spare)}, choose that column", "demand")
        report.note(f"{NO_DEMAND_NAMED} and holds amounts, so {each}. " + advice, doubt="demand")
    else:
        report.note(f"There is no demand column, so {each}.")


def note_unused(columns: Columns) -> None:
    """Columns that may be meant as a cost, a limit or a site's status, and that were only carried along."""
    report, layer = columns.report, columns.layer
    if layer.role != "site" and not layer.has_lanes:
        return
    _note_loose_matches(columns)
    _note_exclusions(columns)
    status = report.columns.get("existing")
    if status and "existing" not in columns.chosen and not mentions(status, "existing"):
        said = f"{quoted(status)} was taken to say which sites exist today, and those stay open. "
        report.note(
            said + report.choose("If it does not, choose another column", "existing"), doubt="existing"
        )
    spare = [column for column in columns.spare_numbers() if not _is_a_markets(column)]
    told: set[str] = set()
    for own in layer.file_columns:
        if own.is_text or own.name in columns.chosen or (own.lenient and own.name in report.doubts):
            continue
        rank = likeness(taken := report.columns.get(own.name, ""), own.name)
        if rank and rank.order == (0, Fit.WHOLE) and columns.sheet.sample(taken):
            continue
        unused = [
            column for column in columns.free("") if column not in told and _may_be(own, column, columns)
        ]
        if own.name not in report.columns:
            unused = list(dict.fromkeys(unused + (spare if layer.has_lanes else [])))
        if unused:
            label = quoted(own.label.lower())
            said = f"{quoted(taken)} was read as {label}. " if taken else f"There is no column for {label}. "
            advice = report.choose(f"If it is in {named(unused)}, choose that column", own.name)
            report.note(said + advice, doubt=own.name)
            told.update(unused)
    told.update(
        column for column in spare for notes in report.doubts.values() if quoted(column) in "".join(notes)
    )
    if rest := [column for column in spare if column not in told]:
        said = f"{named(rest)} {'is' if len(rest) == 1 else 'are'} only carried along. "
        report.note(said + report.choose("If that is a cost or a limit, choose it", "FIELD"), doubt="columns")


def _note_loose_matches(columns: Columns) -> None:
    report = columns.report
    for own in columns.layer.file_columns:
        column = report.columns.get(own.name, "")
        rank = likeness(column, own.name)
        if rank and not rank.is_plain and own.name not in (*columns.chosen, *report.doubts):
            said = f"{quoted(column)} was read as {quoted(own.label.lower())}. "
            advice = report.choose("If it is something else, choose another column or none", own.name)
            report.note(said + advice, doubt=own.name)


def _note_exclusions(columns: Columns) -> None:
    """Other tools switch a site off by a column. Here every row counts."""
    for column in columns.free(""):
        if fold(column) in words("inclusion") and len(set(map(fold, columns.sheet.sample(column)))) > 1:
            said = f"{quoted(column)} is only carried along, so every row is used whatever it says. "
            columns.report.note(said + "Remove the rows that are not to be used.", doubt="columns")


def note_scales(columns: Columns) -> None:
    """Amounts in thousands would not add up with the others, nor would tonnes with kilograms."""
    demand = columns.report.columns.get("demand")
    for column in (each for each in columns.free("") if fold(each) in words("unit_heading")):
        units = list(dict.fromkeys(map(str.lower, columns.sheet.sample(column))))
        if demand and len(units) > 1:
            said = f"{quoted(column)} has several units ({named(units)}), and none was converted. "
            columns.report.note(said + f"Give all of {quoted(demand)} in one.", doubt="columns")
    for own in columns.layer.file_columns:
        column = columns.report.columns.get(own.name, "")
        if not own.is_text and not own.is_switch and mentions(column, "scale"):
            said = f"{quoted(column)} was read as it is written, and not multiplied. "
            columns.report.note(said + "Give all costs on one scale, and all amounts too.", doubt="columns")


def _may_be(own: Column, column: str, columns: Columns) -> bool:
    is_noted = any(quoted(column) in note for note in columns.report.doubts.get(own.name, ()))
    if is_noted or not columns.sheet.sample(column) or "%" in column or mentions(column, "no_limit"):
        return False
    rank, field = likeness(column, own.name), own.name
    # A cost for each pallet is nearer to a handling cost than to a fixed one.
    if (
        likeness(column, "fixed_cost")
        and (is_rate(column) or mentions(column, "handling"))
        and field != "unit_cost"
    ):
        return field == "handling"
    if rank is None or own.is_switch:
        return rank is not None and rank.is_plain and "type" not in words_of(column)
    return rank.is_plain or columns.sheet.mostly(column, cells.is_meant_as_amount)


def _is_near_miss(column: str, field: str) -> bool:
    rank = likeness(column, field)
    return rank is not None and rank.is_plain and rank.tier < 2


def _is_a_markets(column: str) -> bool:
    """The markets' own file often serves for the candidates too."""
    return mentions(column, "demand", "population", "headcount")
