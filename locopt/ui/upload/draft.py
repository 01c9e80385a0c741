"""One upload under review: its content, the user's corrections, and what they read as."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from locopt.common.messages import said_by
from locopt.distances.matrix import Matrix
from locopt.problem.layers import LAYERS, Layer
from locopt.readers.areas import AreaReading, read_areas
from locopt.readers.choices import PLANAR, POSITION_FIELDS, WAYS, Choices, Upload
from locopt.readers.matrix import read_matrix
from locopt.readers.places import Reading, read_places
from locopt.readers.report import ReadError, Report, collecting
from locopt.world.gazetteer.store import Town

# Bad rows are always skipped, so that the rest can be previewed. The form asks before it goes on.
_FRESH = Choices(skip_bad_rows=True)
_RESHAPING = {"sheet", "encoding", "separator", "header_row"}


@dataclass(frozen=True)
class Outcome:
    report: Report
    reading: Reading | AreaReading | Matrix | None = None
    refusal: str = ""


@dataclass
class Draft:
    role: str
    """A layer's name, or "distances" for a matrix."""
    geographic: bool | None
    placed_at_first: bool
    placed: bool = True
    products: Sequence[str] = ()
    """Those that the project's suppliers name."""
    token: str = field(default_factory=lambda: secrets.token_hex(4))
    upload: Upload | None = None
    choices: Choices = _FRESH
    unit: str | None = None
    """Of a matrix."""
    way: str | None = None
    """The one of `WAYS`, or "shapes", that the user wants positions from."""
    raised: list[str] = field(default_factory=list)
    """Every doubt so far: a control stays where it is once it has been answered."""
    town_options: dict[str, tuple[Town, ...]] = field(default_factory=dict)
    revision: int = 0
    _outcome: Outcome | None = None

    @property
    def layer(self) -> Layer | None:
        return LAYERS.get(self.role)

    def key(self, name: str) -> str:
        """A widget's key. It changes with each reading, so that the widget shows what is now in force."""
        return f"upload-{self.token}-{name}-{self.revision}"

    def bring(self, upload: Upload | None) -> None:
        """Start again if the content or the name is new."""
        if upload != self.upload:
            self.upload, self.choices, self.way, self.raised, self.town_options = upload, _FRESH, None, [], {}
            self.placed = self.placed_at_first
            self._reread()

    def choose(self, name: str, value: Any) -> None:
        """Set an attribute of `Choices`, and forget the choices that rested on it."""
        if name in _RESHAPING:
            self.choices, self.way = replace(self.choices, columns={}), None
        self.choices = replace(_FRESH if name == "sheet" else self.choices, **{name: value})
        self._reread()

    def choose_column(self, name: str, column: str) -> None:
        others = {
            other: taken
            for other, taken in self.choices.columns.items()
            if not taken or taken != column or {name, other} == {"name", "town"}
        }
        self.choose("columns", others | {name: column})

    def choose_role(self, column: str, name: str) -> None:
        """Make a column this field's, or with no name carry it along. Other ways of placing give way."""
        if not name:
            held = [field for field, own in self.outcome().report.columns.items() if own == column]
            self.choose("columns", {**self.choices.columns, **dict.fromkeys(held, "")})
            return
        if way := next((way for way, names in WAYS.items() if name in names), None):
            kept = {
                other: own
                for other, own in self.choices.columns.items()
                if not any(other in names for names in WAYS.values()) or (own and other in WAYS[way])
            }
            self.choices, self.way = replace(self.choices, columns=kept), way
        self.choose_column(name, column)

    def suit(self, **facts: Any) -> None:
        """Take up what the rest of the upload has settled, such as `geographic` or `products`."""
        if any(getattr(self, name) != value for name, value in facts.items()):
            vars(self).update(facts)
            self._reread()

    def choose_way(self, way: str) -> None:
        """Rule out the other ways, which leaves this one's columns to be detected."""
        kept = {name: column for name, column in self.choices.columns.items() if name not in POSITION_FIELDS}
        barred = {name: "" for other, names in WAYS.items() if other != way for name in names}
        self.way, self.choices = way, replace(self.choices, crs=None, swap_coordinates=False)
        self.choose("columns", kept | barred)

    def choose_placed(self, placed: bool) -> None:
        self.placed = placed
        self.choose("columns", {k: v for k, v in self.choices.columns.items() if k not in POSITION_FIELDS})
        self.way = None

    def outcome(self) -> Outcome:
        if self._outcome is None:
            self._outcome = self._matching(self._read(self.choices))
            self.raised = list(dict.fromkeys([*self.raised, *self._outcome.report.doubts]))
        return self._outcome

    def _reread(self) -> None:
        self._outcome, self.revision = None, self.revision + 1

    def _read(self, choices: Choices) -> Outcome:
        upload = self.upload
        assert upload is not None
        reading: Reading | AreaReading | Matrix
        try:
            with collecting() as reports:
                if self.layer is None:
                    reading = read_matrix(upload, unit=self.unit, choices=choices)
                elif self.layer.is_area:
                    reading = read_areas(upload, geographic=self.geographic, choices=choices, layer=self.role)
                else:
                    reading = read_places(
                        upload, self.role, choices, placed=self.placed, products=self.products
                    )
        except ReadError as error:
            return Outcome(error.report, refusal=said_by(error))
        return Outcome(reports[-1], reading)

    def _matching(self, outcome: Outcome) -> Outcome:
        """The outcome if it lies on the same ground as the project; otherwise the question to ask."""
        reading, report = outcome.reading, outcome.report
        if not isinstance(reading, Reading) or self.geographic is None or not reading.has_coordinates:
            return outcome
        if not self.geographic and not self.choices.crs and (reading.geographic or "crs" in report.doubts):
            flat = self._read(replace(self.choices, crs=PLANAR))
            if "x" in flat.report.columns or not reading.geographic:
                return flat
        if reading.geographic == self.geographic:
            return outcome
        report.doubts["crs"] = []
        if self.geographic:
            fault = "on a flat grid, but the markets are on the Earth. Choose their coordinate system"
        else:
            fault = "on the Earth, but the markets are on a flat grid. If they share it, choose planar"
        return Outcome(report, refusal=f"{report.title}: These places are {fault}.")
