"""Place rows by their towns and postcodes, and say which of them are in doubt."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats, Ints
from locopt.common.messages import aside, flag, remedy
from locopt.common.wording import counted
from locopt.readers.choices import ADDRESS_FIELDS, Choices
from locopt.readers.positions.addresses import Address, address_of, names_an_area
from locopt.readers.positions.degrees import east_north, parse_pair
from locopt.readers.positions.namesakes import Basis, Finder, Finding, is_postcode_spot
from locopt.readers.positions.postcodes import country_of, with_zip3_marked
from locopt.readers.report import Report, TownQuestion, named, quoted
from locopt.readers.sheet import Sheet
from locopt.world.countries import country_name
from locopt.world.gazetteer.search import country_code
from locopt.world.gazetteer.spelling import fold
from locopt.world.gazetteer.store import Town
from locopt.world.postcodes import forms
from locopt.world.territories import region_name, regions_at

_MOST_OPTIONS = 12
_MOST_NAMED = 12
_MANY_CODES = 5
_DOUBTS = {
    Basis.LIKELIEST: "Where towns share a name, the likeliest was taken",
    Basis.OUTSIDE_STATE: "Some towns are known only outside their states, and were taken there",
    Basis.POSTCODE_OUTSIDE_STATE: "Some postcodes lie outside their states, and were taken all the same",
    Basis.FAR_FROM_POSTCODE: "Some towns lie far from their postcodes, and were taken all the same",
    Basis.POSTCODE_OVER_TOWN: "No town of these names is known near its postcode, so that was taken",
    Basis.SIMILAR_POSTCODES: "Some postcodes are not listed, and were put among those that begin alike",
    Basis.POSTCODE_ALONE: "Some towns are not known, and were placed by their postcodes",
}


def place_towns(sheet: Sheet, choices: Choices, report: Report) -> Floats:
    """Each row's longitude and latitude. A row that cannot be placed, or not with confidence, is rejected."""
    cells = pd.DataFrame({field: sheet.cells.get(report.columns.get(field), "") for field in ADDRESS_FIELDS})
    is_blank = (cells["town"] == "") & (cells["postcode"] == "")
    report.reject(sheet.cells[report.columns.get("town") or report.columns["postcode"]][is_blank], "")
    rows_at = _addresses(cells, choices, report)
    points = np.full((len(cells), 2), np.nan)
    for address in list(rows_at):
        if typed := typed_position(address.town):
            points[rows_at.pop(address)] = typed
    finder = Finder(rows_at)
    findings = finder.findings()
    report.country = finder.usual or next(iter({finder.country_of(each) for each in rows_at} - {None}), None)
    questions = _questions(findings, rows_at, cells.index, finder)
    answers = _answers(findings, questions, choices, report)
    for address, finding in findings.items():
        if address in answers:
            points[rows_at[address]] = answers[address]
        elif finding.taken:
            points[rows_at[address]] = finding.taken.longitude, finding.taken.latitude
    report.towns = list(dict.fromkeys(questions.values()))
    _tell({each: findings[each] for each in questions if each not in answers}, questions, report)
    _note_on_the_whole(findings, cells, report)
    return points


def described(towns: Iterable[Town]) -> dict[Town, str]:
    """For example "Springfield, IL, US (110,000 people)" or "Lehota, SK (Nitra; 2,200 people)"."""
    listed = list(dict.fromkeys(towns))
    abroad = [town for town in listed if not town.state]
    records = regions_at(np.array([(each.longitude, each.latitude) for each in abroad]).reshape(-1, 2))
    regions = {town: region_name(row) for town, row in zip(abroad, records, strict=True) if row >= 0}
    words = {}
    for town in listed:
        where = ", ".join(part for part in (town.name, town.state, town.country) if part)
        about = "; ".join(
            filter(None, [regions.get(town), f"{town.population:,} people" if town.population else ""])
        )
        words[town] = f"{where} ({about})" if about else where
    return words


def typed_position(text: str) -> tuple[float, float] | None:
    """Longitude and latitude, from text that gives latitude first unless hemispheres say otherwise."""
    return east_north(*pair) if (pair := parse_pair(text)) else None


def _addresses(cells: pd.DataFrame, choices: Choices, report: Report) -> dict[Address, Ints]:
    """Each address once, with the places of its rows."""
    country = choices.country and country_code(choices.country)
    if choices.country and not country:
        advice = remedy("Give its name, or a code such as DE", "country", "NAME")
        raise report.ask("country", f"No country is known as {quoted(choices.country)}. " + advice)
    stated = {country_code(name) for name in (country, *cells["country"].unique()) if name}
    cells = cells.assign(postcode=with_zip3_marked(cells["postcode"], stated, report))
    groups = sorted(cells.groupby(list(cells), sort=False).indices.items(), key=lambda group: group[1][0])

    def in_country(code: str | None) -> dict[Address, Ints]:
        return {
            address_of(town, state, nation, postcode, code): rows
            for (town, state, nation, postcode), rows in groups
            if town or postcode
        }

    addresses = in_country(country or None)
    codes = [each.postcode for each in addresses if not (each.town or each.country or each.areas)]
    return in_country(country_of(codes, report)) if 2 * len(codes) > len(addresses) else addresses


def _label(address: Address, finding: Finding) -> str:
    """With its postcode, where that is what the doubt is about."""
    is_about_code = address.town and finding.basis not in (Basis.SURE, Basis.LIKELIEST, Basis.OUTSIDE_STATE)
    is_apart = is_about_code and address.postcode not in address.town
    return f"{address.label}, {address.postcode}" if is_apart else address.label


def _answers(
    findings: Mapping[Address, Finding],
    questions: Mapping[Address, TownQuestion],
    choices: Choices,
    report: Report,
) -> dict[Address, tuple[float, float]]:
    """The positions that the user gave. One is not for the namesakes that their own postcodes settle."""
    labels = {fold(label).lstrip("0"): label for label in choices.towns}
    asked, answers = {address.label for address in questions}, {}
    for address, finding in findings.items() if labels else ():
        keys = (_label(address, finding), address.label, address.town or address.postcode)
        label = next(filter(None, (labels.get(fold(key).lstrip("0")) for key in keys)), None)
        if label and (address in questions or address.label not in asked):
            answers[address] = choices.towns[label]
            report.settled.add(label)
    return answers


def _questions(
    findings: Mapping[Address, Finding], rows_at: Mapping[Address, Ints], rows: pd.Index, finder: Finder
) -> dict[Address, TownQuestion]:
    """The addresses that differ only in capitals, accents or an unhelpful postcode share one question."""
    alike: dict[str, list[Address]] = defaultdict(list)
    for address, finding in findings.items():
        if not finding.taken or finding.basis != Basis.SURE:
            alike[f"{fold(_label(address, finding))} {finding.taken}"].append(address)
    questions: dict[Address, TownQuestion] = {}
    for first, *others in alike.values():
        finding, own = findings[first], np.sort(np.concatenate([rows_at[each] for each in (first, *others)]))
        label, options = _label(first, finding), (finding.options or finding.elsewhere)[:_MOST_OPTIONS]
        name, country = next(iter(first.spellings), ""), finder.country_of(first)
        question = TownQuestion(label, name, country, tuple(rows[own].tolist()), options, finding.taken)
        questions |= dict.fromkeys((first, *others), question)
    return questions


def _tell(
    findings: Mapping[Address, Finding], questions: Mapping[Address, TownQuestion], report: Report
) -> None:
    """Reject the rows of each open question, and note what was taken for each doubtful one."""
    asked = {questions[address]: (address, finding) for address, finding in findings.items()}
    words = described(town for each in asked for town in ([each.taken] if each.taken else each.options[:2]))
    doubtful: dict[Basis, list[str]] = defaultdict(list)
    for question, (address, finding) in asked.items():
        if question.taken is None:
            report.reject_rows(question.rows, _why_unplaced(address, finding, question.country, words))
            report.doubts.setdefault("towns", [])
            continue
        apart = f", {finding.km:,.0f} km apart" if finding.km else ""
        where = "" if is_postcode_spot(question.taken) else f" as {words[question.taken]}"
        doubtful[finding.basis].append(
            f"{quoted(question.label)}{where} ({report.rows(question.rows, most=3)}{apart})"
        )
    for basis, listed in doubtful.items():
        rest = f"; and {len(listed) - _MOST_NAMED:,} more" if len(listed) > _MOST_NAMED else ""
        report.note(f"{_DOUBTS[basis]}: {'; '.join(listed[:_MOST_NAMED])}{rest}.", doubt="towns")


def _why_unplaced(address: Address, finding: Finding, country: str | None, words: Mapping[Town, str]) -> str:
    label, options = quoted(address.label), finding.options
    typed = "give its latitude and longitude" + aside(flag("place", '"NAME=LAT,LON"'))
    if not address.town:
        if country is None:
            return f"the postcode {label} has no country, so add that"
        fault = "is not known" if country in forms() else "cannot be looked up: none is listed"
        return f"the postcode {label} {fault} in {country_name(country)}, so add its town, or " + typed
    if finding.elsewhere:
        other = words[finding.elsewhere[0]]
        return f"{label} is known only elsewhere, such as {other}, so check its state, or " + typed
    if not options:
        return f"no town called {label} is known, so check its spelling, add its postcode, or " + typed
    if len(options) == 1:
        return f"{label} is known only abroad, as {words[options[0]]}, so add its country, or " + typed
    examples = " or ".join(words[town] for town in options[:2])
    narrow = "country" if len({town.country for town in options}) > 1 else "state or postcode"
    return f"{label} could be {len(options)} towns, such as {examples}, so add its {narrow}, or " + typed


def _note_on_the_whole(findings: Mapping[Address, Finding], cells: pd.DataFrame, report: Report) -> None:
    kind = "towns named" if "town" in report.columns else "postcodes"
    column = quoted(report.columns.get("town") or report.columns["postcode"])
    by_code = any(is_postcode_spot(found.taken) for found in findings.values())
    others = ", or else of their postcodes" if by_code and "town" in report.columns else ""
    report.tell(f"Positions are the centres of the {kind} in {column}{others}, from GeoNames.")
    if unknown := sorted(name for name in cells["country"].unique() if name and not names_an_area(name)):
        report.note(f"Not known as a country, so towns were sought everywhere: {named(unknown)}.")
    spots = {
        (each.postcode, replace(found.taken, name="")) for each, found in findings.items() if found.taken
    }
    if (most := max(Counter(spot for code, spot in spots if code).values(), default=0)) < _MANY_CODES:
        return
    said = f"Up to {counted(most, 'postcode')} fall on one point"
    if "town" in report.columns:
        advice = "To place rows by their postcodes, choose no column for the town"
        option = report.column_option("town").removesuffix("NAME")
        report.note(
            f"{said}, the centre of their town. " + remedy(advice, "column", option), doubt="position"
        )
    else:
        report.note(f"{said}: the data has only one for their town, so trips within it are not measured.")
