"""A whole problem from files."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from locopt.common.messages import prefixed, remedy, with_flag
from locopt.distances.base import Distances
from locopt.distances.network import MappedNetwork
from locopt.distances.straight import Straight
from locopt.distances.vehicles import Vehicle
from locopt.errors import InputError
from locopt.geometry.areas import union_of
from locopt.problem import Problem
from locopt.problem.layers import LAYERS, layers_beside_demand
from locopt.problem.problem import layer_arguments
from locopt.problem.tables import Tables
from locopt.problem.towns import with_towns
from locopt.readers.areas import AreaReading, holds_polygons, read_areas
from locopt.readers.choices import DETECT, PLANAR, Choices, Source
from locopt.readers.contents import open_places
from locopt.readers.formats import name_of
from locopt.readers.join import Fitted, fit_distances
from locopt.readers.layout.columns import Columns
from locopt.readers.matrix import matrix_in, read_matrix
from locopt.readers.network import Measure, Travel, read_network
from locopt.readers.places import Reading, read_places
from locopt.readers.report import ReadError, Report, collecting, reporting
from locopt.readers.workbook import apart_from_markets, take_sheets

T = TypeVar("T")

_SHARED = ("skip_bad_rows", "country", "towns")
"""The markets' choices that serve for the other files too."""


def file_names() -> list[str]:
    """The files of a problem, as `choices` name them."""
    return ["markets", *(layer.name for layer in layers_beside_demand()), "distances", "network"]


def read_problem(
    markets: Source,
    *,
    candidates: Source | None = None,
    existing: Source | None = None,
    suppliers: Source | None = None,
    plants: Source | None = None,
    forbidden: Source | None = None,
    region: Source | None = None,
    distances: Distances | Source | None = None,
    network: Source | None = None,
    travel: Travel | None = None,
    measure: Measure | None = None,
    unit: str | None = None,
    vehicle: Vehicle | None = None,
    spread: bool = False,
    choices: Choices | Mapping[str, Choices] = DETECT,
    on_land: bool = False,
    within: Sequence[str] | str = (),
    near_road: float | None = None,
    towns: int | None = None,
    all_sheets: bool = False,
    **extra: Source | None,
) -> Problem:
    """Read paths, uploads or data frames. What had to be assumed is in the problem's `notes`.

    `distances` is a matrix's file, or a `Straight`, `Matrix` or `Network`. `travel`, `measure`, `unit` and
    `vehicle` are as in `read_network` and `read_matrix`. `choices` overrule detection: one for the markets,
    or a mapping from these arguments' names. The markets' `crs` serves for any other file that needs one.
    With `spread`, markets that are polygons have their supply spread over them. `extra` are other layers of
    the catalogue. `on_land`, `within` and `near_road` are as in `Problem`. With `towns`, the candidates are
    the towns of at least that many people, on allowed ground, in the countries that hold a market.

    With `all_sheets`, every sheet or layer of the markets' file is taken for what it is, unless that input
    is given apart.
    """
    if unknown := extra.keys() - file_names():
        raise TypeError(f"read_problem() got an unexpected keyword argument {min(unknown)!r}")
    chosen = {"markets": choices} if isinstance(choices, Choices) else dict(choices)
    sources = {"candidates": candidates, "existing": existing, "suppliers": suppliers, "plants": plants}
    given = {
        name: source
        for name, source in {**sources, "forbidden": forbidden, "region": region, **extra}.items()
        if source is not None
    }
    notes: list[str] = []
    if all_sheets:
        apart = [*given, *(["distances"] if distances is not None or network is not None else [])]
        taken, notes = take_sheets(markets, chosen, apart)
        chosen |= taken
        given |= {name: markets for name in taken if name not in ("markets", "distances")}
        distances = markets if "distances" in taken else distances
    files = _Files(chosen | apart_from_markets(markets, given, chosen), notes=notes)
    _refuse_clashes(distances, network, travel or measure or vehicle, unit)

    def read_distances() -> Distances:
        if network is not None:
            return files.network(network, travel or "road", measure or "distance", unit, vehicle)
        if distances is None or isinstance(distances, Distances):
            return distances or Straight(unit=unit or "km")  # type: ignore[arg-type]
        return read_matrix(distances, unit=unit, choices=files.choices_for("distances"))

    # The distances say whether places need coordinates, and the places whether lines lie on a plane.
    measured = read_distances()
    districts = files.districts(markets) if spread else None
    given = given if districts else {"markets": markets} | given
    products = files.products(given["suppliers"]) if "suppliers" in given else ()
    tables = {
        name: files.places(source, name, placed=not measured.by_name, products=products).table
        for name, source in given.items()
        if not LAYERS[name].is_area
    }
    if network is not None and isinstance(measured, MappedNetwork):
        if measured.geographic and not files.geographic:
            measured = read_distances()
        files.agree(network, isinstance(measured, MappedNetwork) and measured.geographic)
    areas = {name: files.areas(source, name) for name, source in given.items() if LAYERS[name].is_area}
    fitted = files.fitted(measured, tables, None if isinstance(distances, Distances) else distances, unit)
    parts = layer_arguments(fitted.tables | areas)
    parts |= {"geographic": bool(files.geographic), "distances": fitted.distances}
    parts["notes"] = [*files.notes, *fitted.notes]
    parts |= {"on_land": on_land, "within": within, "near_road": near_road}
    if districts:
        problem = Problem.spread(districts.shapes, districts.amounts, names=districts.names, **parts)
    else:
        problem = Problem(**parts)
    return problem if towns is None else with_towns(problem, towns)


def _refuse_clashes(
    distances: object, network: object, network_setting: str | None, unit: str | None
) -> None:
    if distances is not None and network is not None:
        advice = with_flag("Give distances or a network", "network") + ", not both."
        raise InputError("Trips are measured in one way only. " + advice)
    if network_setting and network is None:
        raise InputError(remedy(f"Measuring by {network_setting} needs a network", "network"))
    if unit and isinstance(distances, Distances):
        raise InputError(f"The distances have a unit of their own. Give {unit} to them, not to read_problem.")


@dataclass
class _Files:
    """Reads files into one coordinate system: that of the first which has coordinates."""

    chosen: Mapping[str, Choices]
    geographic: bool | None = None
    first: str = ""
    country: str | None = None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if unknown := [str(name) for name in self.chosen if name not in file_names()]:
            known = ", ".join(file_names())
            raise InputError(f"There are no choices for {', '.join(unknown)}. The files are {known}.")

    @property
    def crs(self) -> str | None:
        return self.chosen.get("markets", DETECT).crs

    def choices_for(self, name: str) -> Choices:
        """The file's own choices, with what it shares with the markets."""
        own, markets = self.chosen.get(name, DETECT), self.chosen.get("markets", DETECT)
        crs = own.crs or (PLANAR if self.geographic is False else None)
        shared: dict[str, Any] = {name: getattr(own, name) or getattr(markets, name) for name in _SHARED}
        return replace(own, crs=crs, **shared)

    def districts(self, source: Source) -> AreaReading | None:
        choices = self.choices_for("markets")
        if not holds_polygons(source, choices):
            return None
        reading = read_areas(source, geographic=None, choices=choices)
        self.agree(source, reading.geographic)
        self._note(reading.report, reading.notes)
        return reading

    def products(self, suppliers: Source) -> list[str]:
        """Those that the suppliers name, which must be known before the markets are read."""
        # This glance is no reading to give an account of.
        with collecting(), reporting(name_of(suppliers), "suppliers") as report:
            choices = self.choices_for("suppliers")
            sheet = open_places(suppliers, choices, report)
            column = Columns(sheet, choices, report).take("product")
        return [name for name in sheet.cells[column].unique() if name] if column else []

    def places(self, source: Source, name: str, *, placed: bool, products: Sequence[str] = ()) -> Reading:
        products = products if name == "markets" else ()
        reading = self._with_crs_if_needed(
            name,
            lambda choices: self._in_markets_country(
                partial(read_places, source, name, placed=placed, products=products), choices
            ),
            lambda reading: reading.has_coordinates and not reading.geographic,
        )
        if name == "markets" and self.crs and reading.geographic and "crs" in reading.report.doubts:
            reading = self._in_degrees(source, placed, products) or reading
        self.country = self.country or reading.report.country
        if reading.has_coordinates:
            # Headings that say longitude are not overruled by a plane that nobody asked for.
            has_chosen_crs = self.crs or self.chosen.get(name, DETECT).crs
            says_degrees = "longitude" in reading.report.columns and not has_chosen_crs
            self.agree(source, reading.geographic or says_degrees)
        self._note(reading.report, reading.notes)
        return reading

    def network(
        self, source: Source, travel: Travel, measure: Measure, unit: str | None, vehicle: Vehicle | None
    ) -> Distances:
        read = partial(read_network, source, travel=travel, measure=measure, unit=unit, vehicle=vehicle)
        return self._with_crs_if_needed(
            "network",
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
        reading = self._with_crs_if_needed(name, lambda choices: read(choices=choices), lambda _: False)
        self._note(reading.report, reading.notes)
        return union_of(reading.shapes) if name == "region" else reading.shapes

    def agree(self, source: Source, geographic: bool) -> None:
        if self.geographic is None:
            self.geographic, self.first = geographic, name_of(source)
        if geographic != self.geographic:
            earth, grid = (name_of(source), self.first) if geographic else (self.first, name_of(source))
            fault = f"{earth} is on a map of the Earth, but {grid} is on a flat grid. "
            advice = "Give both as longitude and latitude, or name the grid's coordinate system"
            otherwise = remedy(" If both are on that grid, read them as planar", "crs", PLANAR)
            raise InputError(fault + remedy(advice, "crs", "CODE") + otherwise)

    def _in_degrees(self, markets: Source, placed: bool, products: Sequence[str]) -> Reading | None:
        """The markets, if they are plainly in degrees: the `crs` was then meant for other files."""
        choices = replace(self.choices_for("markets"), crs=None)
        try:
            reading = read_places(markets, "markets", choices, placed=placed, products=products)
        except ReadError:
            return None
        if not reading.geographic or "crs" in reading.report.doubts:
            return None
        self._note(
            reading.report, (f"It is in longitude and latitude, so {self.crs} was not applied to it.",)
        )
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

    def _with_crs_if_needed(self, name: str, read: Callable[[Choices], T], is_flat: Callable[[T], bool]) -> T:
        """Read a file as it is; then in the markets' system if it asks for one or comes out flat."""
        choices, crs = self.choices_for(name), self.crs
        if choices.crs or not crs:
            return read(choices)
        try:
            if not is_flat(found := read(choices)):
                return found
        except ReadError as error:
            if "crs" not in error.report.doubts:
                raise
        return read(replace(choices, crs=crs))

    def _note(self, report: Report, notes: tuple[str, ...]) -> None:
        self.notes += prefixed(report.title, notes)
