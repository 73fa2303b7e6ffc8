"""The Statement of Compliance: who may have one, and what it declares.

It has the content of MARPOL Annex VI, Appendix X (MEPC.328(76)), in our own words.
"""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from aisfuel.schemas.settings.report import ReportSettings
from aisfuel.verification.cases.corrections import is_corrected, was_questioned
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.documents.letters import TO_FILL
from aisfuel.verification.report.provenance import footer
from aisfuel.verification.report.render.blocks import (
    Blanks,
    Block,
    Document,
    Item,
    Items,
    Section,
    Table,
    Text,
)
from aisfuel.verification.report.render.words import BLANK, day, figure
from aisfuel.verification.report.results import Row, ShipYear
from aisfuel.verification.report.terms import period, spelt

_FIRST_YEAR_OF_CII = 2023
_YEAR = timedelta(days=365)


class Issue(NamedTuple):
    """What makes a draft an issued Statement."""

    number: str
    issued_on: date
    issued_by: str
    corrective_plan: str | None = None


class Rating(NamedTuple):
    """What a Statement declares of the CII. It never comes from the AIS estimate."""

    cii: float | None = None
    letter: str | None = None
    not_applicable: str = ""
    """Why the ship needs none. Blank figures without this mean that they could not be found."""


def obstacle(ship: ShipYear, corrective_plan: str | None = None) -> str | None:
    """Why no Statement can be issued now, and what to do about it; None if one can."""
    report = f"the {ship.run.year} report of IMO {ship.imo}"
    if reason := draft_obstacle(ship):
        return reason
    if is_empty_correction(ship):
        return empty_correction(ship)
    if issued := covering(ship):
        return (
            f"{report} has Statement {issued['number']} already. To issue another, withdraw that "
            "with `aisfuel withdraw`."
        )
    if plan_is_due(ship) and not corrective_plan:
        rates = "E" if ship.verdict["corrected_rating"] != "D" else "D for the third year running"
        return (
            f"{report} rates {rates}, so a corrective action plan is due, and none is recorded. "
            "Once it is verified, give its reference with --corrective-plan."
        )
    return None


def draft_obstacle(ship: ShipYear) -> str | None:
    """Why the decision allows no Statement, not even a draft."""
    report = f"the {ship.run.year} report of IMO {ship.imo}"
    decide = "Only an accepted or corrected report gets a Statement: see `aisfuel decide`."
    if not ship.decisions:
        return f"{report} has no decision. {decide}"
    latest = ship.decisions[0]
    if latest["stale"]:
        return (
            f"{report} was {latest['decision']}, but the decision is stale. The ship's inputs have "
            f"changed since: {latest['changed']}. Look at the ship, and decide again."
        )
    if latest["decision"] == "rejected":
        return f"{report} was rejected. {decide}"
    if not ship.reported:
        return f"{report} could not be read. Mend its file, and run again."
    if is_empty_correction(ship) and was_questioned(ship.verdict["verdict"], ship.decisions):
        return empty_correction(ship)
    return None


def is_empty_correction(ship: ShipYear) -> bool:
    """The latest decision is `corrected`, and nothing was."""
    if not _is_marked_corrected(ship):
        return False
    return not is_corrected(ship.filings, ship.findings, ship.decisions)


def _is_marked_corrected(ship: ShipYear) -> bool:
    return any(decision["decision"] == "corrected" for decision in ship.decisions[:1])


def empty_correction(ship: ShipYear) -> str:
    return (
        f"the {ship.run.year} report of IMO {ship.imo} is marked corrected, but the figures in "
        "question have not changed, so it gets no Statement. Add the corrected report, run and "
        "decide again; or decide `accepted` to let the figures stand."
    )


def standing_statements(ship: ShipYear) -> list[Row]:
    return [issued for issued in ship.statements if not issued["withdrawn"]]


def covering(ship: ShipYear) -> Row | None:
    """The standing Statement for all of the reported time. One for a part does not cover it."""
    for issued in standing_statements(ship):
        ends = (report[key] for report in ship.reported for key in ("start_time", "end_time"))
        if all(issued["start_time"] <= end <= issued["end_time"] for end in ends):
            return issued
    return None


def plan_is_due(ship: ShipYear) -> bool:
    """Regulation 6.8: after an E, or a third D running. Runs of format 1 have no such finding."""
    return rating(ship).letter == "E" or _has_finding(ship, "corrective_plan_due")


def _plan_may_be_due(ship: ShipYear) -> bool:
    unknown = _has_finding(ship, "cii_earlier_rating_unknown") or _is_format_1(ship)
    found = rating(ship)
    return (found.letter == "D" and unknown) or not (found.letter or found.not_applicable)


def _has_finding(ship: ShipYear, code: str) -> bool:
    return any(finding["code"] == code for finding in ship.findings)


def _is_format_1(ship: ShipYear) -> bool:
    """Such a run has only the CII before corrections."""
    return ship.verdict["cii_unit"] is None and ship.verdict["reported_rating"] is not None


def rating(ship: ShipYear) -> Rating:
    verdict = ship.verdict
    if not is_whole_year(ship):
        return Rating(not_applicable="the CII covers all twelve months")
    if ship.run.year < _FIRST_YEAR_OF_CII:
        return Rating(not_applicable=f"the CII applies from {_FIRST_YEAR_OF_CII}")
    if not (ship.given("ship_type") or ship.particulars["cii_type"]):
        return Rating()
    if verdict["cii_type"] is None and not _is_format_1(ship):
        return Rating(not_applicable="regulation 28 does not cover the ship")
    kind = "reported" if _is_format_1(ship) else "corrected"
    letter = verdict[f"{kind}_rating"]
    return Rating(verdict[f"{kind}_cii"], letter) if letter else Rating()


def _periods(ship: ShipYear) -> list[tuple[datetime, datetime]]:
    """The reports' periods, with those that meet joined."""
    joined: list[tuple[datetime, datetime]] = []
    for report in ship.reported:
        start, end = report["start_time"], report["end_time"]
        if joined and start <= joined[-1][1] + timedelta(seconds=1):
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def span(ship: ShipYear) -> tuple[datetime, datetime]:
    periods = _periods(ship)
    return periods[0][0], periods[-1][1]


def _slack(ship: ShipYear) -> timedelta:
    """A log runs from noon to noon, so a year's need not start and end at midnight."""
    return timedelta(hours=ship.run.settings["verdict"].get("period_slack_hours", 0))


def is_whole_year(ship: ShipYear) -> bool:
    covered = sum((end - start for start, end in _periods(ship)), timedelta())
    return covered >= _YEAR - 2 * _slack(ship)


def valid_until(ship: ShipYear, issued_on: date) -> date:
    """Regulation 9.12. A period that ends early is a transfer, which runs from its own issue."""
    new_year = datetime(ship.run.year + 1, 1, 1, tzinfo=UTC)
    is_transfer = not is_whole_year(ship) and span(ship)[1] < new_year - _slack(ship)
    return date((issued_on.year if is_transfer else ship.run.year) + 2, 5, 31)


def particulars(ship: ShipYear) -> dict[str, str | None]:
    """A particular that the run assumed is blank."""
    return {
        "Name of ship": ship.verdict["name"],
        "Distinctive number or letters": ship.given("call_sign"),
        "IMO number": str(ship.imo),
        "Port of registry": ship.given("port_of_registry"),
        "Gross tonnage": ship.given("gt") and figure(ship.given("gt")),
        "Deadweight": ship.given("dwt") and figure(ship.given("dwt"), 0, "t"),
        "Type of ship": spelt(ship.given("ship_type")),
    }


def warnings(ship: ShipYear, settings: ReportSettings | None = None) -> list[str]:
    """What the person who signs should know."""
    found = []
    if blank := [name.lower() for name, value in particulars(ship).items() if not value]:
        found.append(f"These particulars are blank in the register: {', '.join(blank)}.")
    if settings and (unset := [n for n in ("state", "administration") if not getattr(settings, n)]):
        found.append(
            f"Set {' and '.join(unset)} under [report] in aisfuel.toml to name the issuer."
        )
    if _is_marked_corrected(ship) and ship.verdict["verdict"] == "review":
        found.append(f"The corrected report is still under review. {ship.verdict['summary']}")
    if stated := _stated_otherwise(ship):
        found.append(f"On the CII {stated}. The Statement declares the latter.")
    if _has_finding(ship, "appendix_ix_fields_missing"):
        found.append("The report lacks fields that Appendix IX requires: see the ship's page.")
    return found + list(_rating_warnings(ship))


def _rating_warnings(ship: ShipYear) -> Iterator[str]:
    found, fossil = rating(ship), ship.verdict["fossil_rating"]
    if not (found.letter or found.not_applicable):
        yield "The CII is left open: no rating follows from the inputs."
    elif _plan_may_be_due(ship) and not plan_is_due(ship):
        yield "An earlier year's rating is not on file: tick whether a corrective plan is required."
    if found.letter and _has_finding(ship, "cf_below_fossil"):
        yield f"The CII rests on a claim of sustainable fuel. Without it the ship rates {fossil}."


def _stated_otherwise(ship: ShipYear) -> str:
    """How the company's own CII and rating differ from ours beyond rounding, or else nothing."""
    cii, letter, _ = rating(ship)
    if cii is None:
        return ""
    ciis = {report["attained_cii"] or cii for report in ship.reported}
    letters = {report["cii_rating"] or letter for report in ship.reported}
    others = [f"{stated:.2f}" for stated in ciis if abs(stated - cii) > 0.01]
    if not (stated := ", ".join(sorted(others) + sorted(map(str, letters - {letter})))):
        return ""
    return f"the company states {stated}, but its figures give {cii:.2f}, {letter}"


def statement_of_compliance(
    ship: ShipYear, settings: ReportSettings, issue: Issue | None = None
) -> Document:
    """Without `issue` it is a draft, in which dots mark what is left to fill in."""
    if reason := obstacle(ship, issue.corrective_plan) if issue else draft_obstacle(ship):
        raise InputError(reason)
    blank = BLANK if issue else TO_FILL
    until = day(valid_until(ship, issue.issued_on if issue else date.min))
    if not (issue or is_whole_year(ship)):
        until = TO_FILL
    blocks: list[Block] = [
        Text(
            "Issued under MARPOL Annex VI, by authority of the Government of "
            f"{settings.state or TO_FILL}\nby {settings.administration or TO_FILL}"
        ),
        Table("", [], "nl", [[name, value or blank] for name, value in particulars(ship).items()]),
        Text("This is to declare:", "strong"),
        Items([Item("", declaration) for declaration in _declarations(ship, issue)]),
        Text(f"This Statement is valid until {until}."),
    ]
    signed = ["Signature of the authorized official", "Seal"]
    if issue:
        blocks.append(Text(f"Issued on {day(issue.issued_on)} by {issue.issued_by}."))
        sections = [
            Section("", [*blocks, Blanks(["Place of issue", "Name and position", *signed])])
        ]
    else:
        blocks.append(Blanks(["Place of issue", "Date of issue", *signed]))
        sections = [Section("", blocks), Section("", [Text(_for_the_verifier(ship), "small")])]
    return Document(
        f"Statement of Compliance No. {issue.number}" if issue else "Statement of Compliance",
        "Fuel oil consumption reporting and operational carbon intensity rating",
        sections,
        footer(ship.run),
        draft=issue is None,
    )


def _declarations(ship: ShipYear, issue: Issue | None) -> list[str]:
    declared = [
        "The ship has submitted the data that regulation 27 of Annex VI requires, for "
        f"{' and '.join(period(*ends) for ends in _periods(ship))}.",
        "The data were collected and reported by the methods of the ship's SEEMP in force over "
        "that time.",
    ]
    cii, letter, not_applicable = rating(ship)
    if not_applicable:
        return [*declared, f"No operational CII or rating is declared, since {not_applicable}."]
    if not letter or (issue is None and _stated_otherwise(ship)):
        attained = letter = TO_FILL
    else:
        attained = f"{cii:.2f} {ship.verdict['cii_unit'] or 'g/t·nm'}"
    return [
        *declared,
        f"The ship's attained annual operational CII under regulation 28 was {attained}.",
        f"Its operational carbon intensity is rated {letter}.",
        _plan_declaration(ship, issue.corrective_plan if issue else None),
    ]


def _plan_declaration(ship: ShipYear, reference: str | None) -> str:
    if reference or plan_is_due(ship):
        return (
            "A corrective action plan has been verified, and is in the ship's SEEMP. "
            f"Its reference: {reference or TO_FILL}."
        )
    if _plan_may_be_due(ship):
        return (
            "If the ship is rated E, or D for a third year running, a corrective action plan is "
            "in its SEEMP:\n☐ yes     ☐ not required"
        )
    return "A corrective action plan is not required."


def _for_the_verifier(ship: ShipYear) -> str:
    decision, found = ship.decisions[0], rating(ship)
    notes = [
        f"{decision['decision']} by {decision['decided_by']} on {day(decision['decided_at'])}."
    ]
    if not is_whole_year(ship):
        notes.append("The CII is left open for part of a year, and the expiry is set at issue.")
    elif stated := _stated_otherwise(ship):
        notes.append(f"The CII is left open: {stated}. `aisfuel issue` declares the latter.")
    elif found.letter:
        notes.append("The CII follows from the reported figures, with the corrections claimed.")
    notes += _rating_warnings(ship)
    return f"For the verifier: {' '.join(notes)} Check this draft against the form in force."
