"""The columns of a report that are not fuel."""

from collections.abc import Sequence
from functools import cache

from aisfuel.schemas.reported import FIGURES, FUEL_NOT_UNDERWAY, REPORTED, SOURCE, STATED_CF
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import sql_types, units
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.parse.headers import Column, Kind, match_columns
from aisfuel.verification.ingest.parse.vocabulary import words
from aisfuel.verification.ingest.register.reader import register_columns

MOMENTS = ("start_date", "start_time", "end_date", "end_time", "date", "time", "delivery_date")
SPANS = ("period", "month", "year")
TRAVEL = ("distance_nm", "hours_underway")
OTHER_FUEL = ("other_cf", "other_lcv_mj_kg", "other_fossil_cf")
_CORE = {"imo", *FIGURES, *FUEL_NOT_UNDERWAY, *SOURCE, *STATED_CF, *OTHER_FUEL}
EXTRAS = tuple(name for name in REPORTED.columns if name not in _CORE)
"""The fields that no sum of fuel rests on. One that cannot be read costs only a note."""
_AMOUNTS = ("t", "nm", "kWh", "d", "t·nm", "TEU·nm", "passenger·nm")
EXTRA_SUMS = tuple(name for name in EXTRAS if units(REPORTED)[name] in _AMOUNTS)
"""Those of them that add up over a log's rows."""

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(MOMENTS, "time"),
    **dict.fromkeys(("hours_underway", "elapsed_hours"), "hours"),
    "viscosity": "number",
}
_KIND_OF_TYPE: dict[str, Kind] = {"DOUBLE": "number", "DATE": "date", "BOOLEAN": "flag"}


@cache
def report_columns() -> tuple[Column, ...]:
    unit, types = units(REPORTED) | {"elapsed_hours": "h"}, sql_types(REPORTED)
    headers = words("report_headers")
    own = (
        Column(
            name,
            _KINDS.get(name) or _KIND_OF_TYPE.get(types.get(name, ""), "text"),
            tuple(headers[name].split("|")) if name in headers else (),
            unit.get(name, ""),
            footnoted=True,
        )
        for name in dict.fromkeys((*headers, *EXTRAS, *OTHER_FUEL, *STATED_CF))
    )
    return (next(column for column in register_columns() if column.name == "imo"), *own)


def recognise(settings: InputSettings, headers: Sequence[str]) -> int:
    """How many of `headers` are a report's. A fuel counts for more with its consumer."""
    found = match_columns(headers, report_columns(), settings)
    taken = {match.position for matches in found.values() for match in matches}
    phrases = [lexicon(settings.fuels).parse(h) for i, h in enumerate(headers) if i not in taken]
    fuels = {
        (phrase.fuel, phrase.one("consumer"), phrase.one("role"), phrase.share)
        for phrase in phrases
        if phrase.whole and (phrase.fuel or phrase.all("plain"))
    }
    return len(found) + sum(1 + bool(fuel and consumer) for fuel, consumer, *_ in fuels)
