"""Letters of inquiry. They say what disagrees and what to send, but not which figure would pass."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime

from aisfuel.schemas.settings.report import ReportSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.provenance import footer
from aisfuel.verification.report.render.blocks import (
    Blanks,
    Block,
    Document,
    Item,
    Items,
    Section,
    Text,
)
from aisfuel.verification.report.render.words import amount, day
from aisfuel.verification.report.results import Row, ShipYear
from aisfuel.verification.report.ship.fuel import energy_note, reports_table

TO_FILL = "…………………………"

# A finding's message is written for the verifier. These hold an estimate of the fuel, from which a
# company could work out a figure that passes, or name our own files. The first code that fits wins.
_FOR_THE_COMPANY = {
    "fuel_below_mrv": "The reported fuel is less than that in the ship's EU MRV report, which "
    "covers only its European voyages.",
    "fuel_below_history": "For the sailing that AIS shows, the reported fuel is less than the "
    "ship's own reports of earlier years lead us to expect.",
    "fuel_below_own_distance": "The reported fuel is less than we would expect for the distance "
    "and the hours under way in the same report.",
    "fuel_below_": "The reported fuel is less than the ship's voyages, as AIS shows them, lead us "
    "to expect.",
    "fuel_above_": "The reported fuel is more than the ship's voyages, as AIS shows them, lead us "
    "to expect.",
    "unit_slip": "A figure may be in another unit than the form asks for, or have its decimal "
    "point in the wrong place.",
    "periods_overlap": "We hold differing reports for some of the same days.",
}
# These name the days or the voyages, which the company needs to know, and also estimate their fuel.
_WITHOUT_FUEL = ("sailing_not_reported", "voyages_missing")
# Messages of runs in store format 1 end with the bounds.
_BOUNDS = re.compile(r"; (the range is .* to .*|.* to .* would fit)(?=\.$)")
# Notes that leave the verdict alone, but that the company must answer before its Statement.
_NEEDED_FOR_STATEMENT = ("cf_below_fossil", "appendix_ix_fields_missing", "corrective_plan_due")

_CAUTION = Text(
    "Figures from AIS are estimates. Weather, fouling, cargo operations, gaps in reception or an "
    "error in our own register may explain a difference. This letter makes no finding that the "
    "report is wrong."
)
_CLOSING = Section(
    "", [Text("Yours faithfully,"), Blanks(["Name and position", "Date and signature"])]
)


def letter_of_inquiry(
    ship: ShipYear,
    settings: ReportSettings,
    *,
    reply_by: date | None = None,
    remarks: str = "",
    draft: bool = True,
) -> Document:
    """It asks and does not accuse. `remarks` is a paragraph of the verifier's own."""
    blocks = [
        *_opening(company_of(ship), settings, draft=draft),
        *_inquiry(ship, settings, remarks),
        *[_CAUTION] * _compares_with_ais(ship),
        *_requests(ship, reply_by),
    ]
    title = f"Inquiry: fuel report for {ship.run.year}"
    return Document(title, _named(ship), [Section("", blocks), _CLOSING], footer(ship.run), draft)


def letter_to_company(
    ships: Sequence[ShipYear], settings: ReportSettings, *, reply_by: date | None = None
) -> Document:
    """One letter about several ships of one company, with a section for each."""
    company, run = company_of(ships[0]), ships[0].run
    listed = f"We write about the {run.year} fuel oil consumption reports of the ships below."
    opening = [*_opening(company, settings, draft=True), Text(listed)]
    sections = [
        Section("", opening + [_CAUTION] * any(map(_compares_with_ais, ships))),
        *(Section(_named(s), [*_inquiry(s, settings), *_requests(s, reply_by)]) for s in ships),
        _CLOSING,
    ]
    title = f"Inquiry: fuel reports for {run.year}"
    return Document(title, company or "", sections, footer(run), draft=True)


def company_of(ship: ShipYear) -> str | None:
    """The company that filed the ship's last report, or else that of the register."""
    filers = (report["company"] for report in reversed(ship.reported))
    company: str | None = next(filter(None, filers), ship.particulars["company"])
    return company


def _named(ship: ShipYear) -> str:
    return f"{ship.name} (IMO {ship.imo})" if ship.verdict["name"] else ship.name


def _compares_with_ais(ship: ShipYear) -> bool:
    return bool(ship.verdict["verdict"] != "not_reported")


def _opening(company: str | None, settings: ReportSettings, *, draft: bool) -> list[Block]:
    lines = [f"From: {settings.administration or TO_FILL}", f"To: {company or TO_FILL}"]
    if not draft:
        lines.append(f"Date: {day(datetime.now(UTC))}")
    return [Text("\n".join(lines)), Text("Dear Sir or Madam,")]


def _inquiry(ship: ShipYear, settings: ReportSettings, remarks: str = "") -> list[Block]:
    verdict, year = ship.verdict["verdict"], ship.run.year
    own: list[Block] = [Text(remarks.strip())] if remarks.strip() else []
    if verdict == "consistent" and not (own or _raised(ship)):
        raise InputError(
            f"the {year} report of IMO {ship.imo} is consistent with AIS, so there is nothing to "
            "ask. `--format pdf` writes the ship's report."
        )
    if verdict == "not_reported":
        missing = (
            f"We have no record of the {year} fuel oil consumption report of {_named(ship)}, which "
            "regulation 27 of MARPOL Annex VI requires of ships of 5,000 GT and above by "
            f"31 March {year + 1}."
        )
        return [Text(missing), *own]
    blocks: list[Block] = [
        Text(
            f"We are verifying the {year} fuel oil consumption report of {_named(ship)} under "
            "regulation 27 of MARPOL Annex VI, and have compared it with the ship's AIS track."
        ),
        reports_table(ship, sources=False),
        *(Text(note, "small") for note in [energy_note(ship)] if note and settings.letter_ranges),
    ]
    points = [_point(finding, ship, settings) for finding in _raised(ship)]
    if verdict == "insufficient_data":
        points.insert(0, "We cannot confirm the report from the information that we hold.")
    if points:
        blocks.append(Text("We would like your help with the following.", "strong"))
        blocks.append(Items([Item("", point) for point in dict.fromkeys(points)]))
    return blocks + own


def _raised(ship: ShipYear) -> list[Row]:
    """The findings that the letter puts to the company."""
    return [
        finding
        for finding in ship.findings
        if finding["severity"] == "review" or finding["code"] in _NEEDED_FOR_STATEMENT
    ]


def _point(finding: Row, ship: ShipYear, settings: ReportSettings) -> str:
    code, message = finding["code"], str(finding["message"])
    if not settings.letter_ranges or code == "periods_overlap":
        return without_estimates(code, message)
    if code in ("fuel_below_range", "fuel_above_range") and "the range is" not in message:
        low, high = (amount(ship.verdict[f"expected_{end}_t"], "t") for end in ("low", "high"))
        return f"{message} The range is {low} to {high}."
    return message


def without_estimates(code: str, message: str) -> str:
    """What a finding says, with no estimate of the fuel and no bounds."""
    for start, sentence in _FOR_THE_COMPANY.items():
        if code.startswith(start):
            return sentence
    if code in _WITHOUT_FUEL:
        kept = [part for part in re.split(r"(?<=\.) ", message) if "fuel" not in part]
        return " ".join(kept) or "AIS shows sailing that the report does not seem to cover."
    return _BOUNDS.sub("", message)


def _requests(ship: ShipYear, reply_by: date | None) -> list[Block]:
    raised = (f"{each['request'].rstrip('.')}." for each in _raised(ship) if each["request"])
    asked = dict.fromkeys([*ship.requests, *raised]) or ["The records on which the report rests."]
    return [
        Text(f"Please send us, by {day(reply_by) if reply_by else TO_FILL}:", "strong"),
        Items([Item("", request) for request in asked]),
    ]
