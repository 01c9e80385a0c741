"""Which country some postcodes are of, where the file does not say."""

from collections.abc import Sequence

from locopt.common.messages import remedy
from locopt.common.wording import some_of
from locopt.readers.report import Report, quoted
from locopt.readers.words import mentions
from locopt.world.countries import country_name
from locopt.world.postcodes import forms, is_listed

_CODES_TRIED = 100
_LEAST_LISTED = 0.5
_CLEAR_LEAD = 0.15  # as shares of the codes tried


def country_of(codes: Sequence[str], report: Report) -> str:
    """The one that has far more of them than any other; or, of several, the one that the heading suggests."""
    heading, tried = report.columns["postcode"], codes[:: len(codes) // _CODES_TRIED + 1]
    shares = {country: sum(is_listed(code, country) for code in tried) / len(tried) for country in forms()}
    best = max(shares.values())
    leaders = sorted(
        (each for each in shares if shares[each] >= best - _CLEAR_LEAD), key=lambda each: -shares[each]
    )
    hinted = [country for country in leaders if mentions(heading, f"postcode_{country}")]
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
