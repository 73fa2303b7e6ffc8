"""The case on a ship's page: its filings, its decisions and its Statements."""

from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.table import units
from aisfuel.verification.cases.differences import Difference, differences, same_period
from aisfuel.verification.figures import known, ratio
from aisfuel.verification.report.documents import statements
from aisfuel.verification.report.render.blocks import Banner, Block, Section, Table
from aisfuel.verification.report.render.words import BLANK, day, moment, percent
from aisfuel.verification.report.results import Row, ShipYear
from aisfuel.verification.report.terms import period, spelt

_UNITS = units(REPORTED)


def case_banners(ship: ShipYear) -> list[Banner]:
    """Where the case stands, for the top of the page."""
    banners = [_decision_banner(ship, decision) for decision in ship.decisions[:1]]
    for issued in statements.standing_statements(ship):
        made = f"Issued by {issued['issued_by']} on {day(issued['issued_at'])}"
        if issued["stale"]:
            label = f"Look again at Statement {issued['number']}"
            banners.append(Banner(label, f"{made}. Changed since: {issued['changed']}.", "orange"))
        else:
            text = f"{made}, and valid until {day(issued['valid_until'])}."
            banners.append(Banner(f"Statement of Compliance {issued['number']}", text, "blue"))
    return banners


def _decision_banner(ship: ShipYear, decision: Row) -> Banner:
    made = f"By {decision['decided_by']} on {day(decision['decided_at'])}: {decision['reason']}"
    if decision["stale"]:
        label = f"Stale decision on {ship.run.year}: {decision['decision']}"
        return Banner(label, f"{made}\nChanged since: {decision['changed']}.", "orange")
    label = f"Verifier's decision: {decision['decision']}"
    if statements.is_empty_correction(ship):
        return Banner(f"{label}, but the figures have not changed", made, "orange")
    return Banner(label, made, "blue")


def filings_section(ship: ShipYear) -> Section:
    """Empty unless a report was filed again, or has left the folder."""
    if all(filing["counts"] for filing in ship.filings):
        return Section("Filings", [])
    versions = [
        [
            str(filing["version"]),
            period(filing["start_time"], filing["end_time"]),
            day(filing["filed_date"]),
            moment(filing["first_seen"]),
            "Counts" if filing["counts"] else "Does not count",
            filing["source_file"] or BLANK,
        ]
        for filing in ship.filings
    ]
    head = ["Version", "Period", "Filed", "First seen, UTC", "Standing", "Source"]
    blocks: list[Block] = [Table("", head, "nnnnns", versions)]
    for place, new in enumerate(ship.filings):
        earlier = [old for old in ship.filings[:place] if same_period(old, new)]
        if earlier and (changed := differences(earlier[-1], new)):
            before, after = (f"Version {filing['version']}" for filing in (earlier[-1], new))
            rows = [_change_row(difference) for difference in changed]
            caption = f"What changed in {after.lower()}"
            blocks.append(Table(caption, ["Field", before, after, "Change"], "lrrr", rows))
    return Section("Filings", blocks)


def _change_row(difference: Difference) -> list[str]:
    column, before, after = difference
    label = str(REPORTED.columns[column].description).split(":")[0].replace("`", "")
    unit = _UNITS[column]
    is_figure = isinstance(before, float) and isinstance(after, float)
    times = ratio(after, before) if is_figure else float("nan")
    return [
        f"{label}, {unit}" if unit not in ("", "UTC") else label,
        *difference.shown(),
        percent(times - 1, 1, sign=True) if known(times) else "",
    ]


def decisions_section(ship: ShipYear) -> Section:
    rows = [
        [
            moment(decision["decided_at"]),
            spelt(decision["decision"]),
            decision["decided_by"],
            decision["reason"],
            "Replaced" if not decision["latest"] else "Stale" if decision["stale"] else "In force",
        ]
        for decision in ship.decisions
    ]
    issued = [
        [
            row["number"],
            moment(row["issued_at"]),
            row["issued_by"],
            row["rating"] or BLANK,
            _standing(row),
        ]
        for row in ship.statements
    ]
    tables = [
        Table("", ["When, UTC", "Decision", "By", "Reason", "Standing"], "nllll", rows),
        Table("Statements", ["Number", "Issued, UTC", "By", "Rating", "Standing"], "nnlll", issued),
    ]
    return Section("Decisions", [table for table in tables if table.rows])


def _standing(issued: Row) -> str:
    if issued["withdrawn"]:
        when, why = day(issued["withdrawn_at"]), issued["withdrawal_reason"]
        return f"Withdrawn by {issued['withdrawn_by']} on {when}: {why}"
    return "To look at again" if issued["stale"] else f"Valid until {day(issued['valid_until'])}"
