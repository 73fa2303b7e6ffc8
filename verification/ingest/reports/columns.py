"""The columns of a report that are not fuel."""

from collections.abc import Sequence
from functools import cache

from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import units
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.parse.headers import Column, Kind, match_columns
from aisfuel.verification.ingest.parse.vocabulary import words
from aisfuel.verification.ingest.register.reader import register_columns

MOMENTS = ("start_date", "start_time", "end_date", "end_time", "date", "time", "delivery_date")
SPANS = ("period", "month", "year")
TRAVEL = ("distance_nm", "hours_underway")
EXTRA_SUMS = ("shore_power_kwh", "laden_distance_nm", "transport_work")
EXTRAS = (*EXTRA_SUMS, "collection_method", "attained_cii", "cii_rating")
"""Appendix IX fields that no sum of fuel rests on. One that cannot be read costs only a note."""
OTHER_FUEL = ("other_cf", "other_lcv_mj_kg")

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(MOMENTS, "time"),
    **dict.fromkeys(("hours_underway", "elapsed_hours"), "hours"),
    **dict.fromkeys(("distance_nm", "attained_cii", *EXTRA_SUMS, *OTHER_FUEL), "number"),
    "viscosity": "number",
}


@cache
def report_columns() -> tuple[Column, ...]:
    unit = units(REPORTED) | {"elapsed_hours": "h"}
    own = (
        Column(name, _KINDS.get(name, "text"), tuple(synonyms.split("|")), unit.get(name, ""))
        for name, synonyms in words("report_headers").items()
    )
    return (next(column for column in register_columns() if column.name == "imo"), *own)


def recognise(settings: InputSettings, headers: Sequence[str]) -> int:
    """How many of `headers` are a report's. A fuel counts for more with its consumer."""
    found = match_columns(headers, report_columns(), settings)
    taken = {match.position for matches in found.values() for match in matches}
    phrases = [lexicon(settings.fuels).parse(h) for i, h in enumerate(headers) if i not in taken]
    fuels = {
        (phrase.fuel, phrase.one("consumer"), phrase.one("role"))
        for phrase in phrases
        if phrase.whole and (phrase.fuel or phrase.all("plain"))
    }
    return len(found) + sum(1 + bool(fuel and consumer) for fuel, consumer, _ in fuels)
