"""What only a whole column of postcodes shows: their country, and whether they are ZIP3 districts."""

from collections.abc import Collection, Sequence

import pandas as pd

from locopt.common.messages import remedy
from locopt.common.wording import some_of
from locopt.readers.report import Report, quoted
from locopt.readers.words import mentions
from locopt.world.countries import country_name
from locopt.world.postcodes import ANY_ZIP, find_postcode, forms, is_listed, is_shortened

_CODES_TRIED = 100
_LEAST_LISTED = 0.5
_CLEAR_LEAD = 0.15  # as shares of the codes tried


def country_of(codes: Sequence[str], report: Report) -> str:
    """The one that has far more of them than any other; or, of several, the one that the heading suggests."""
    heading, tried = report.columns["postcode"], codes[:: len(codes) // _CODES_TRIED + 1]
    hints = [country for country in forms() if mentions(heading, f"postcode_{country}")]
    # With zeros put before them, short codes would fit half the world.
    possible = [
        each for each in forms() if each in hints or not all(is_shortened(code, each) for code in tried)
    ]
    shares = {country: sum(is_listed(code, country) for code in tried) / len(tried) for country in possible}
    if max(shares.values()) < _LEAST_LISTED:  # of some countries, few whole codes are listed
        shares |= {
            each: sum(bool(find_postcode(code, each)) for code in tried) / len(tried) for each in hints
        }
    best = max(shares.values())
    leaders = [
        each for each in sorted(shares, key=lambda each: -shares[each]) if shares[each] >= best - _CLEAR_LEAD
    ]
    hinted = [country for country in leaders if country in hints]
    choose = remedy("Add a column of countries, or choose theirs", "country", "NAME")
    if best < _LEAST_LISTED:
        fault = (
            f"{quoted(heading)} holds codes such as {quoted(codes[0])}, and no one country has most of them. "
        )
        raise report.ask("country", fault + choose)
    if len(leaders) > 1 and len(hinted) != 1:
        names = some_of([country_name(country) for country in hinted or leaders], 5)
        fault = f"The postcodes in {quoted(heading)} could be of several countries: {names}. "
        raise report.ask("country", fault + choose)
    country = (hinted or leaders)[0]
    said = f"The postcodes in {quoted(heading)} were taken to be of {country_name(country)}. "
    report.note(said + remedy("If they are not, choose their country", "country", "NAME"), doubt="country")
    return country


def with_zip3_marked(codes: pd.Series, countries: Collection[str | None], report: Report) -> pd.Series:
    """Among whole ZIP codes, 606 has lost its zeros. Among others as short, it is the district 606xx."""
    is_zip = mentions(report.columns.get("postcode", ""), "postcode_US")
    if (set(countries) or ({"US"} if is_zip else None)) != {"US"}:
        return codes
    if not codes.str.fullmatch("([0-9]{2,3})?").all() or (codes == "").all():
        return codes
    report.tell("ZIP codes of three digits stand for the middle of their districts.")
    return codes.where(codes == "", codes.str.zfill(3) + ANY_ZIP)
