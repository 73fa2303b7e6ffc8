"""Choose the columns that give a table's time, its zone, and the order of day and month."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from aisfuel.schemas.settings.reading import DateOrder, zone_named
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.cells import cleaned
from aisfuel.verification.ingest.ais.layouts import TIMES
from aisfuel.verification.ingest.ais.sources.parquet import as_text
from aisfuel.verification.ingest.ais.sources.source import Block, Source, Workspace
from aisfuel.verification.ingest.ais.survey import Survey
from aisfuel.verification.ingest.ais.time_cells import DATE, MIDNIGHT, Times, join_time
from aisfuel.verification.ingest.parse import times
from aisfuel.verification.ingest.parse.headers import (
    Match,
    key,
    mapping_hint,
    match_header,
    zone_in,
)
from aisfuel.verification.ingest.parse.times import Clock, settle_order

TIME_OF_DAY = re.compile(r"(오전|오후|[上下]午|午[前後])? ?\d\d?[:时時시] ?\d\d.{0,20}|\d{6}")
_FORMAT = re.compile(r"yy|hh|iso|epoch|unix|posix|sec|stamp|utc|gmt|^(time|date|[mun]?s|z|)$")
_SAMPLED = 12
_RARE = 0.05


@dataclass
class Timing:
    """A column, or several that are joined, that could give the time."""

    matches: tuple[Match, ...]
    sample: list[str]
    zone_column: Match | None = None
    coverage: float = 1
    """The share of the table's fixes that have this time."""

    @property
    def header(self) -> str:
        return " + ".join(match.header for match in self.matches)

    @property
    def positions(self) -> list[int]:
        return [match.position for match in (*self.matches, self.zone_column) if match]

    @cached_property
    def readable(self) -> list[str]:
        """The texts of the sample that are a time, in any order of day and month."""
        return [text for text in self.sample if times.is_time(text)]

    @cached_property
    def states_zone(self) -> bool:
        return bool(self.readable) and all(map(times.states_zone, self.readable))

    @property
    def is_receipt(self) -> bool:
        match = self.matches[-1]
        return match.rank >= 0 and bool(match_header(match.header, 0, TIMES["receipt"]))

    @property
    def unknown_remark(self) -> str:
        """What the header says beside the name, if that is no format or unit of time."""
        stated = (word for match in self.matches for word in match.stated)
        return next((word for word in stated if not _FORMAT.search(key(word))), "")

    def drawbacks(self) -> tuple[bool | int, ...]:
        """What speaks against this choice, the weightiest first."""
        match = self.matches[-1]
        is_fix_time = bool(match_header(match.header, 0, TIMES["fix"]))
        return (
            all(match.rank >= 0 for match in self.matches),
            len(self.readable) * 2 <= len(self.sample),
            not any(map(times.has_time_of_day, self.readable)),
            self.coverage < _RARE,
            self.is_receipt,
            self.coverage < 0.5,
            match.is_local,
            any(map(times.needs_order, self.readable)),
            not is_fix_time,
            not (self.states_zone or "utc" in key(match.header)),
            match.rank,
        )

    def zone(self, source: Source) -> tuple[tzinfo, str]:
        """The zone of times that state none, and a line that tells the user so."""
        settings = source.settings
        default = zone_named(settings.time_zone) if settings.time_zone else UTC
        if self.zone_column:
            return default, f"as the column {self.zone_column.header!r} states"
        if self.states_zone and self.matches[-1].is_local:
            return default, "as each time states"
        zones = [match.zone(settings, source.name, source.title) for match in self.matches]
        zone, origin = next((found for found in zones if "header" in found[1]), zones[-1])
        if self.states_zone:
            return zone, "as each time states"
        return zone, f"{zone} (from {origin})" if origin else "UTC (assumed: the file states none)"

    def field(self, order: DateOrder | None, source: Source) -> Times:
        return Times(
            "time",
            self.header,
            tuple(match.position for match in self.matches),
            clock=Clock(order, self.zone(source)[0]),
            zone_position=self.zone_column.position if self.zone_column else None,
            has_default_zone=bool(source.settings.time_zone),
        )

    def date_order(
        self, source: Source, workspace: Workspace, usual: DateOrder | None, whole_file: bool
    ) -> DateOrder | None:
        """The order of day and month: as stated, else as the dates prove, else the vendor's.

        The sample's dates suffice unless they leave it open, or the `whole_file` is asked for.
        """
        stated = next(filter(None, (match.date_order for match in self.matches)), None)
        if given := stated or source.settings.date_order:
            return given
        dates = {date[1] for text in self.readable if (date := re.match(DATE, text))}
        numbers = [int(n) for date in dates for n in re.findall(r"\d+", date)[:2]]
        is_open = bool(dates) and not any(12 < number <= 31 for number in numbers)
        if is_open and usual and not whole_file:
            return usual
        if is_open or whole_file:
            blocks = source.blocks([self.matches[0].position])
            dates = dates.union(*workspace.map(self._dates, blocks))
        try:
            return settle_order(dates, f"{source.name}, column {self.header!r}")
        except InputError as error:
            raise InputError(f"{error} {mapping_hint(source.name)}") from None

    def _dates(self, block: Block) -> set[str]:
        texts = as_text(block.cells[self.matches[0].position])
        dates = pc.struct_field(pc.extract_regex(texts, DATE), "date").drop_null()
        return set(dates.unique().to_pylist())


def choose_timing(
    source: Source,
    matches: list[Match],
    zones: Sequence[Match],
    survey: Callable[[Sequence[int]], Survey],
) -> Timing:
    """The best time that these columns give. Any choice among them is made on the whole file."""
    options = _options(source, matches)
    if len(options) > 1 or zones or not options[0].readable:
        whole = survey([match.position for match in (*matches, *zones)])
        options = _options(whole.source, matches)
        for option in options if whole.fixes else ():
            option.coverage = min(whole.filled[n] for n in option.positions) / whole.fixes
        zones = [zone for zone in zones if _holds_zones(zone, whole.source.cells(zone.position))]
    best = min(options, key=Timing.drawbacks) if len(options) > 1 else options[0]
    if best.readable and not any(map(times.has_time_of_day, best.readable)):
        raise InputError(
            f"{source.name}, column {best.header!r}: {best.readable[0]!r} has no time of day. "
            f"Add it, or map the column that has it as `time`. {mapping_hint(source.name)}"
        )
    # Beside `time_utc`, a column of zones only says what the ship's own clocks showed.
    if zones and not any("utc" in key(m.header) or zone_in(m.header) for m in best.matches):
        return replace(best, zone_column=zones[0])
    return best


def _holds_zones(match: Match, sample: list[str]) -> bool:
    """A bare `zone` may be an area of the sea, so its cells must name a time zone."""
    cells = set(sample) - {""}
    return bool(cells) and (
        match.rank < 0 or key(match.header) != "zone" or all(map(zone_in, cells))
    )


def _options(source: Source, matches: list[Match]) -> list[Timing]:
    """Each column alone, or a date with a time of day, or all the parts that a mapping lists."""
    mapped = [match for match in matches if match.rank < 0]
    if len(mapped) > 2:
        return [_timing(source, *mapped)]
    options = [_timing(source, match) for match in matches]
    if len(options) == 1:
        return options
    clocks = [o for o in options if _mostly([TIME_OF_DAY.fullmatch(text) for text in o.sample])]
    dates = [o for o in options if clocks and _mostly([_is_date(text) for text in o.readable])]
    if not dates:
        return options
    others = [option for option in options if option not in dates + clocks]
    return [*others, _timing(source, dates[0].matches[0], clocks[0].matches[0])]


def _timing(source: Source, *matches: Match) -> Timing:
    rows = list(filter(all, zip(*(source.cells(m.position) for m in matches), strict=True)))
    spread = [list(map(cleaned, row)) for row in rows[:: len(rows) // _SAMPLED + 1]]
    columns = [pa.array(cells) for cells in zip(*filter(all, spread), strict=True)]
    return Timing(matches, join_time(columns).to_pylist() if columns else [])


def _is_date(text: str) -> bool:
    return not times.has_time_of_day(re.sub(MIDNIGHT, "", text))


def _mostly(answers: list[object]) -> bool:
    return sum(map(bool, answers)) * 2 > len(answers)
