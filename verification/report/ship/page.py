"""A ship's report: the verdict and what to ask for first, then the evidence."""

from collections.abc import Sequence

from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.register import PARTICULARS
from aisfuel.schemas.ships import SHIPS
from aisfuel.verification.figures import known, or_zero, ratio
from aisfuel.verification.report.documents.case_file import (
    case_banners,
    decisions_section,
    filings_section,
)
from aisfuel.verification.report.provenance import footer, run_section, standing
from aisfuel.verification.report.render.blocks import (
    Banner,
    Blanks,
    Block,
    Document,
    Fact,
    Facts,
    Gauge,
    Item,
    Items,
    Section,
    Table,
    Text,
)
from aisfuel.verification.report.render.words import (
    amount,
    at_least,
    figure,
    percent,
)
from aisfuel.verification.report.results import Row, ShipYear
from aisfuel.verification.report.ship.carbon import carbon_section, details_section
from aisfuel.verification.report.ship.expected import expected_section, history_section
from aisfuel.verification.report.ship.fuel import (
    energy_note,
    estimates_section,
    fuel_section,
    reconciliation_section,
)
from aisfuel.verification.report.ship.track import records_section, track_section
from aisfuel.verification.report.terms import (
    CONSISTENT_MEANS,
    ENGINES,
    LIMITS,
    VERDICTS,
    period,
    reason,
    spelt,
    worded,
)

_MODELS, _CII = ("iso_", "learned_outside_data"), ("cii_",)
_REQUESTS_ON_TOP = 2
_UNSEEN_TO_MENTION = 0.05
_DETECTS = "or more of the fuel left out"
_SIGNATURE = Section(
    "Verifier's conclusion",
    [
        Text("On these findings and the evidence that follows, the report is:"),
        Text("☐ Accepted      ☐ Corrected      ☐ Rejected"),
        Blanks(["Reason", "Name and position", "Place and date", "Signature"]),
    ],
)


def ship_document(
    ship: ShipYear, *, back: tuple[str, str] | None = None, to_sign: bool = False
) -> Document:
    sections = [
        _verdict(ship),
        _findings(ship),
        *([_SIGNATURE] if to_sign else []),
        filings_section(ship),
        expected_section(ship),
        history_section(ship),
        track_section(ship),
        fuel_section(ship),
        reconciliation_section(ship),
        _with_notes(estimates_section(ship), ship, _MODELS),
        records_section(ship),
        _with_notes(carbon_section(ship), ship, _CII),
        details_section(ship),
        _particulars(ship),
        decisions_section(ship),
        run_section(ship.run),
    ]
    activity = ship.activity
    subtitle = [
        f"IMO {ship.imo}",
        spelt(ship.given("ship_type")),
        ship.particulars["company"],
        period(activity["start_time"], activity["end_time"]) if activity else str(ship.run.year),
    ]
    return Document(
        ship.name,
        " · ".join(filter(None, subtitle)),
        [section for section in sections if section.blocks],
        footer(ship.run),
        back=back,
    )


def _verdict(ship: ShipYear) -> Section:
    verdict = ship.verdict
    look = VERDICTS[verdict["verdict"]]
    urgent = [finding for finding in ship.findings if finding["severity"] == "review"]
    others = dict.fromkeys(
        reason(finding["code"]) for finding in urgent if finding["message"] != verdict["summary"]
    )
    why = verdict["summary"] + (f"\nAlso: {'; '.join(others)}." if others else "")
    if (detectable := verdict["detectable_percent"]) is not None and verdict[
        "verdict"
    ] == "consistent":
        why += f" The check would have caught an understatement of over {detectable:.0f}%."
    blocks: list[Block] = [
        *standing(ship.run),
        Banner(look.label, why, look.colour, " ".join(ship.requests[:_REQUESTS_ON_TOP])),
        *case_banners(ship),
    ]
    unseen = or_zero(ratio(ship.activity.get("uncovered_hours"), ship.activity.get("period_hours")))
    blocks.append(_facts(verdict, unseen))
    expected = [verdict[f"expected_{key}_t"] for key in ("fuel", "low", "high")]
    if None not in expected:
        expected_t, low_t, high_t = expected
        blocks.append(Gauge(verdict["reported_fuel_t"], expected_t, low_t, high_t, look.colour))
    limits = CONSISTENT_MEANS if verdict["verdict"] == "consistent" else LIMITS
    notes = [energy_note(ship), limits]
    if _UNSEEN_TO_MENTION < unseen < 1 and None not in expected:
        notes.append(
            f"Nothing is known of {percent(unseen)} of the period. That time raises the top of "
            "the range, not the expected figure."
        )
    return Section("", [*blocks, Text(" ".join(filter(None, notes)), "small")])


def _facts(verdict: Row, unseen: float) -> Facts:
    """A percentage is given only where both figures cover about the same time."""

    def against(label: str, reported: str, other: str, unit: str, source: str) -> Fact:
        times = ratio(verdict[reported], verdict[other])
        note = f"{source} {amount(verdict[other], unit)}"
        if verdict[other] is None or unseen >= 1:
            note = "no AIS figure"
        elif unseen > _UNSEEN_TO_MENTION:
            note += " in the time seen"
        elif known(times):
            note = f"{percent(times - 1, sign=True)} against {note}"
        return Fact(label, amount(verdict[reported], unit), note[:1].upper() + note[1:])

    fuel = against("Fuel reported", "reported_fuel_t", "expected_fuel_t", "t", "expected")
    detectable = verdict["detectable_percent"]
    strength = [] if detectable is None else [Fact("Check detects", f"{detectable:.0f}%", _DETECTS)]
    return Facts(
        [
            fuel._replace(value=amount(verdict["reported_mass_t"], "t")),
            against("Distance reported", "reported_distance_nm", "ais_distance_nm", "nm", "AIS"),
            against("Hours reported", "reported_hours_underway", "ais_hours_underway", "h", "AIS"),
            Fact("AIS coverage", at_least(verdict["coverage"], 1), "of the period"),
            *strength,
        ]
    )


def _findings(ship: ShipYear) -> Section:
    """Notes on the models and the CII stand further down, beside the figures they are about."""
    below = [finding for finding in ship.findings if _is_about(finding, _MODELS + _CII)]
    blocks = _items([finding for finding in ship.findings if finding not in below])
    if below:
        names = "; ".join(dict.fromkeys(worded(finding["code"]) for finding in below))
        lead = "Further" if blocks else "Nothing calls for review. There are"
        blocks.append(Text(f"{lead} notes with the evidence below: {names}.", "small"))
    return Section("Findings", blocks or [Text("The checks found nothing to raise.")])


def _is_about(finding: Row, prefixes: tuple[str, ...]) -> bool:
    return finding["severity"] == "note" and str(finding["code"]).startswith(prefixes)


def _with_notes(section: Section, ship: ShipYear, prefixes: tuple[str, ...]) -> Section:
    notes = [finding for finding in ship.findings if _is_about(finding, prefixes)]
    return section._replace(blocks=[*section.blocks, *_items(notes)])


def _items(findings: Sequence[Row]) -> list[Block]:
    items = [
        Item(
            f"{'▲ Review' if urgent else 'Note'} · {spelt(finding['code'])}",
            finding["message"],
            finding["request"] or "",
            urgent,
        )
        for finding in sorted(findings, key=lambda f: f["severity"] == "note" and not f["request"])
        for urgent in [finding["severity"] == "review"]
    ]
    return [Items(items)] if items else []


def _particulars(ship: ShipYear) -> Section:
    assumed = {row["field"]: row for row in ship.assumptions}
    rows = []
    for field in dict.fromkeys([*PARTICULARS, "speed_loss_percent", *assumed]):
        value, assumption = ship.particulars.get(field), assumed.get(field)
        if field == "name" or (value is None and not assumption):
            continue
        column = SHIPS.columns.get(field)
        label = column.description.split(" as ")[0].split(";")[0] if column else spelt(field)
        shown = assumed[field]["value"] if value is None else _value(field, value)
        if column and not shown.endswith(unit := column.metadata["unit"]):
            shown += f"\N{NO-BREAK SPACE}{unit}"
        rows.append([label, shown, f"Assumed: {assumption['basis']}" if assumption else ""])
    blocks: list[Block] = [
        Table("", ["Particular", "Value", "Source, if not the register"], "lls", rows)
    ]
    return Section("Particulars", blocks if rows else [])


def _value(field: str, value: object) -> str:
    if field in ("main_fuel", "aux_fuel"):
        return spelt(FUELS[str(value)].name)
    if field == "ship_type":
        return spelt(str(value))
    if field == "engine_type":
        return ENGINES[str(value)]
    if isinstance(value, float):
        return figure(value) if value >= 1000 else f"{value:.5g}"
    return str(value)
