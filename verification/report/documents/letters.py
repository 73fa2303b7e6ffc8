"""Drafts for the next steps of DCS: a letter of inquiry, and a Statement of Compliance."""

from datetime import UTC, datetime, timedelta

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
    Table,
    Text,
)
from aisfuel.verification.report.render.words import day, figure
from aisfuel.verification.report.results import ShipYear
from aisfuel.verification.report.ship.fuel import energy_note, reports_table
from aisfuel.verification.report.terms import period, spelt

_TO_FILL = "…………………………"


def letter_of_inquiry(ship: ShipYear, settings: ReportSettings) -> Document:
    """It asks and does not accuse, and it names no other ship's figures."""
    verdict, year = ship.verdict["verdict"], ship.run.year
    if verdict == "consistent":
        raise InputError(
            f"the {year} report of IMO {ship.imo} is consistent with AIS, so there is nothing to "
            "ask. `--format pdf` writes the ship's report."
        )
    ship_named = f"{ship.name} (IMO {ship.imo})" if ship.verdict["name"] else ship.name
    if verdict == "not_reported":
        opening = (
            f"We have no record of the {year} fuel oil consumption report of {ship_named}, which "
            "regulation 27 of MARPOL Annex VI requires of ships of 5,000 GT and above."
        )
        body: list[Block] = [Text(opening)]
    else:
        opening = (
            f"We are verifying the {year} fuel oil consumption report of {ship_named} under "
            "regulation 27 of MARPOL Annex VI, and have compared it with the ship's AIS track."
        )
        points = [f["message"] for f in ship.findings if f["severity"] == "review"]
        body = [
            Text(opening),
            reports_table(ship, sources=False),
            *(Text(note, "small") for note in [energy_note(ship)] if note),
            Text("We would like your help with the following.", "strong"),
            Items([Item("", point) for point in points or [ship.verdict["summary"]]]),
            Text(
                "Figures from AIS are estimates. Weather, fouling, cargo operations, gaps in "
                "reception or an error in our own register may explain a difference. This letter "
                "makes no finding that the report is wrong."
            ),
        ]
    asked = ship.requests or ["The records on which the report rests."]
    sender = settings.administration or _TO_FILL
    return Document(
        f"Inquiry: fuel report for {year}",
        ship_named,
        [
            Section(
                "",
                [
                    Text(f"From: {sender}\nTo: {ship.particulars['company'] or _TO_FILL}"),
                    Text("Dear Sir or Madam,"),
                    *body,
                    Text(f"Please send us, by {_TO_FILL}:", "strong"),
                    Items([Item("", request) for request in asked]),
                ],
            ),
            Section(
                "", [Text("Yours faithfully,"), Blanks(["Name and position", "Date and signature"])]
            ),
        ],
        footer(ship.run),
        draft=True,
    )


def statement_of_compliance(ship: ShipYear, settings: ReportSettings) -> Document:
    """The content of MARPOL Annex VI, Appendix X (MEPC.328(76)), in our own words.

    What only the verifier can know is left open, as is a particular that the run assumed.
    """
    _require_acceptance(ship)
    decision, year = ship.decisions[0], ship.run.year
    particulars = [
        ["Name of ship", ship.verdict["name"]],
        ["Distinctive number or letters", ship.given("call_sign")],
        ["IMO number", str(ship.imo)],
        ["Port of registry", ship.given("port_of_registry")],
        ["Gross tonnage", ship.given("gt") and figure(ship.given("gt"))],
        ["Deadweight", ship.given("dwt") and figure(ship.given("dwt"), 0, "t")],
        ["Type of ship", spelt(ship.given("ship_type"))],
    ]
    periods = _periods(ship)
    whole_year = periods == [
        (datetime(year, 1, 1, tzinfo=UTC), datetime(year + 1, 1, 1, tzinfo=UTC))
    ]
    cii, rating, remark = _carbon_intensity(ship, whole_year)
    declarations = [
        "The ship has submitted the data that regulation 27 of Annex VI requires, for "
        f"{' and '.join(period(*ends) for ends in periods)}.",
        "The data were collected and reported by the methods of the ship's SEEMP in force over "
        "that time.",
        f"The ship's attained annual operational CII under regulation 28 was {cii}.",
        f"Its operational carbon intensity is rated {rating}.",
        "If it is rated E, or D for a third year running, a corrective action plan is in its "
        "SEEMP:\n☐ yes     ☐ not required",
    ]
    # Regulation 9.12. Part of a year may be a transfer, whose Statement runs from its own issue.
    expiry = f"31 May {year + 2}" if whole_year else _TO_FILL
    basis = (
        f"For the verifier: {decision['decision']} by {decision['decided_by']} on "
        f"{day(decision['decided_at'])}. {remark} "
        + (
            ""
            if whole_year
            else "After a change of flag or company, a Statement is valid to 31 May of the second "
            "year after its issue. "
        )
        + "Check this draft against the form in force before it is issued."
    )
    blocks: list[Block] = [
        Text(
            "Issued under MARPOL Annex VI, by authority of the Government of "
            f"{settings.state or _TO_FILL}\nby {settings.administration or _TO_FILL}"
        ),
        Table("", [], "nl", [[name, value or _TO_FILL] for name, value in particulars]),
        Text("This is to declare:", "strong"),
        Items([Item("", declaration) for declaration in declarations]),
        Text(f"This Statement is valid until {expiry}."),
        Blanks(["Place of issue", "Date of issue", "Signature of the authorized official", "Seal"]),
    ]
    return Document(
        "Statement of Compliance",
        "Fuel oil consumption reporting and operational carbon intensity rating",
        [Section("", blocks), Section("", [Text(basis, "small")])],
        footer(ship.run),
        draft=True,
    )


def _require_acceptance(ship: ShipYear) -> None:
    latest = ship.decisions[0] if ship.decisions else None
    if latest is None:
        standing = "has no decision"
    elif latest["stale"]:
        standing = f"was {latest['decision']}, but the ship's inputs have changed since"
    elif latest["decision"] == "rejected":
        standing = "was rejected"
    else:
        return
    raise InputError(
        f"the {ship.run.year} report of IMO {ship.imo} {standing}. Only an accepted or corrected "
        "report gets a draft Statement; `aisfuel decide` records a decision."
    )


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


def _carbon_intensity(ship: ShipYear, whole_year: bool) -> tuple[str, str, str]:
    """The CII, its rating, and where they come from. Never from the AIS estimate."""
    verdict = ship.verdict
    if not whole_year:
        return _TO_FILL, _TO_FILL, "The CII is left open: it covers all twelve months."
    if verdict["reported_rating"] is None or ship.given("ship_type") is None:
        return _TO_FILL, _TO_FILL, "The CII is left open: no rating follows from the inputs."
    cii, rating = f"{verdict['reported_cii']:.2f}", verdict["reported_rating"]
    stated = {f"{r['attained_cii']:.2f}" for r in ship.reported if r["attained_cii"] is not None}
    stated |= {report["cii_rating"] for report in ship.reported if report["cii_rating"]}
    source = "the reported fuel and distance, with no correction factor or voyage adjustment"
    if stated - {cii, rating}:
        remark = (
            f"The CII is left open: the company states {', '.join(sorted(stated))}, "
            f"and {cii}, {rating} follows from {source}."
        )
        return _TO_FILL, _TO_FILL, remark
    return f"{cii} g CO₂/t·nm", rating, f"The CII follows from {source}."
