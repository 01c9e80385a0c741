"""The files of one problem, read so that they agree with one another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Any, TypeVar

import pandas as pd

from locopt.common.messages import prefixed, remedy
from locopt.distances.base import Distances
from locopt.distances.network import MappedNetwork
from locopt.distances.vehicles import Vehicle
from locopt.errors import InputError
from locopt.geometry.areas import union_of
from locopt.problem.layers import layers_beside_demand
from locopt.problem.tables import Tables, joined_tables
from locopt.readers.areas import AreaReading, holds_polygons, read_areas
from locopt.readers.choices import DETECT, PLANAR, Choices, Source
from locopt.readers.contents import open_places
from locopt.readers.formats import name_of
from locopt.readers.join import Fitted, fit_distances
from locopt.readers.layout.columns import Columns
from locopt.readers.matrix import matrix_in
from locopt.readers.network import Measure, Travel, read_network
from locopt.readers.places import Reading, read_places
from locopt.readers.report import ReadError, Report, collecting, named, reporting

T = TypeVar("T")

_SHARED = ("skip_bad_rows", "country", "towns")
"""The markets' choices that serve for the other files too."""


def file_names() -> list[str]:
    """The files of a problem, as `choices` name them."""
    return ["markets", *(layer.name for layer in layers_beside_demand()), "distances", "network"]


@dataclass
class Files:
    """Reads files into one coordinate system: that of the first which has coordinates."""

    chosen: Mapping[str, Choices]
    sheets: Mapping[str, Sequence[Choices]]
    """For an input that may be on several."""
    geographic: bool | None = None
    first: str = ""
    country: str | None = None
    reports: list[Report] = field(default_factory=list)

    def __post_init__(self) -> None:
        if unknown := [str(name) for name in self.chosen if name not in file_names()]:
            known = ", ".join(file_names())
            raise InputError(f"There are no choices for {', '.join(unknown)}. The files are {known}.")

    @property
    def crs(self) -> str | None:
        return self.chosen.get("markets", DETECT).crs

    def choices_for(self, name: str) -> Choices:
        return self._with_shared(self.chosen.get(name, DETECT))

    def _choices_by_sheet(self, name: str) -> Iterator[Choices]:
        """One at a time, since a sheet that is read may settle the next one's coordinate system."""
        return map(self._with_shared, self.sheets.get(name, [self.chosen.get(name, DETECT)]))

    def _with_shared(self, own: Choices) -> Choices:
        """A file's own choices, with what it shares with the markets."""
        markets = self.chosen.get("markets", DETECT)
        crs = own.crs or (PLANAR if self.geographic is False else None)
        shared: dict[str, Any] = {name: getattr(own, name) or getattr(markets, name) for name in _SHARED}
        return replace(own, crs=crs, **shared)

    def districts(self, source: Source) -> AreaReading | None:
        choices = self.choices_for("markets")
        if not holds_polygons(source, choices):
            return None
        reading = read_areas(source, geographic=None, choices=choices)
        self.agree(reading.report.title, reading.geographic)
        self.reports.append(reading.report)
        return reading

    def products(self, suppliers: Source) -> list[str]:
        """Those that the suppliers name, which must be known before the markets are read."""
        # This glance is no reading to give an account of.
        with collecting(), reporting(name_of(suppliers), "suppliers") as report:
            choices = self.choices_for("suppliers")
            sheet = open_places(suppliers, choices, report)
            column = Columns(sheet, choices, report).take("product")
        return [name for name in sheet.cells[column].unique() if name] if column else []

    def places(self, source: Source, name: str, *, placed: bool, products: Sequence[str]) -> pd.DataFrame:
        read = partial(
            read_places, source, name, placed=placed, products=products if name == "markets" else ()
        )
        readings = (self._places(name, read, choices) for choices in self._choices_by_sheet(name))
        return reduce(joined_tables, (reading.table for reading in readings))

    def _places(self, name: str, read: Callable[[Choices], Reading], choices: Choices) -> Reading:
        reading = self._with_crs_if_needed(
            choices,
            partial(self._in_markets_country, read),
            lambda reading: reading.has_coordinates and not reading.geographic,
        )
        if name == "markets" and self.crs and reading.geographic and "crs" in reading.report.doubts:
            reading = self._in_degrees(read, choices) or reading
        self.country = self.country or reading.report.country
        if reading.has_coordinates:
            # Headings that say longitude are not overruled by a plane that nobody asked for.
            has_chosen_crs = self.crs or self.chosen.get(name, DETECT).crs
            says_degrees = "longitude" in reading.report.columns and not has_chosen_crs
            self.agree(reading.report.title, reading.geographic or says_degrees)
        self.reports.append(reading.report)
        return reading

    def network(
        self, source: Source, travel: Travel, measure: Measure, unit: str | None, vehicle: Vehicle | None
    ) -> Distances:
        read = partial(read_network, source, travel=travel, measure=measure, unit=unit, vehicle=vehicle)
        return self._with_crs_if_needed(
            self.choices_for("network"),
            lambda choices: read(choices=choices),
            lambda network: isinstance(network, MappedNetwork) and not network.geographic,
        )

    def fitted(self, measured: Distances, tables: Tables, matrix: Source | None, unit: str | None) -> Fitted:
        """An ArcGIS matrix gives its places both names and numbers, and the tables may have either."""
        try:
            return fit_distances(measured, tables)
        except InputError:
            if matrix is not None:
                with suppress(InputError), collecting():
                    by_numbers = matrix_in(matrix, unit, self.choices_for("distances"), by_numbers=True)
                    return fit_distances(by_numbers, tables)
            raise

    def areas(self, source: Source, name: str) -> Any:
        read = partial(read_areas, source, geographic=bool(self.geographic), layer=name)
        readings = [
            self._with_crs_if_needed(own, lambda choices: read(choices=choices), lambda _: False)
            for own in self._choices_by_sheet(name)
        ]
        self.reports += [reading.report for reading in readings]
        shapes = tuple(shape for reading in readings for shape in reading.shapes)
        return union_of(shapes) if name == "region" else shapes

    def notes(self) -> Iterator[str]:
        """Those of each reading, but for one on sheets that were left over and were read for other inputs."""
        read = {(report.file, report.sheet) for report in self.reports}
        for report in self.reports:
            is_whole = all((report.file, sheet) in read for sheet in report.sheets)
            needless = report.doubts.get("sheet", []) if is_whole else []
            yield from prefixed(report.title, [note for note in report.notes if note not in needless])
        settled = {label for report in self.reports for label in report.settled}
        if unused := [label for label in self.chosen.get("markets", DETECT).towns if label not in settled]:
            yield f"No row has the town or postcode {named(unused)}, so its position was not used."

    def agree(self, file: str, geographic: bool) -> None:
        if self.geographic is None:
            self.geographic, self.first = geographic, file
        if geographic != self.geographic:
            earth, grid = (file, self.first) if geographic else (self.first, file)
            fault = f"{earth} is on a map of the Earth, but {grid} is on a flat grid. "
            advice = "Give both as longitude and latitude, or name the grid's coordinate system"
            otherwise = remedy(" If both are on that grid, read them as planar", "crs", PLANAR)
            raise InputError(fault + remedy(advice, "crs", "CODE") + otherwise)

    def _in_degrees(self, read: Callable[[Choices], Reading], choices: Choices) -> Reading | None:
        """The markets, if they are plainly in degrees: the `crs` was then meant for other files."""
        try:
            reading = read(replace(choices, crs=None))
        except ReadError:
            return None
        if not reading.geographic or "crs" in reading.report.doubts:
            return None
        reading.report.note(f"It is in longitude and latitude, so {self.crs} was not applied to it.")
        return reading

    def _in_markets_country(self, read: Callable[[Choices], Reading], choices: Choices) -> Reading:
        """A few postcodes could be of many countries, and are then of the one that the markets are in."""
        if choices.country or not self.country:
            return read(choices)
        try:
            if "country" not in (reading := read(choices)).report.doubts:
                return reading
        except ReadError as error:
            if "country" not in error.report.doubts:
                raise
        return read(replace(choices, country=self.country))

    def _with_crs_if_needed(
        self, choices: Choices, read: Callable[[Choices], T], is_flat: Callable[[T], bool]
    ) -> T:
        """Read a file as it is; then in the markets' system if it asks for one or comes out flat."""
        if choices.crs or not self.crs:
            return read(choices)
        try:
            if not is_flat(found := read(choices)):
                return found
        except ReadError as error:
            if "crs" not in error.report.doubts:
                raise
        return read(replace(choices, crs=self.crs))
