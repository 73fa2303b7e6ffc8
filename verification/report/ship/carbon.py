"""A ship's carbon intensity, and the detailed fields of its report (Appendix IX)."""

from aisfuel.schemas.fuels import CONSUMERS, FUELS
from aisfuel.schemas.reported import AMENDED_FIELDS, CII_CLAIMS, REPORTED, STATED_CF
from aisfuel.verification.report.render.blocks import Block, Section, Table, Text
from aisfuel.verification.report.render.words import BLANK, amount, figure
from aisfuel.verification.report.results import Row, ShipYear
from aisfuel.verification.report.terms import period, spelt, worded

_DETAILS = (
    *("shore_power_kwh", "laden_distance_nm", "transport_work"),
    *AMENDED_FIELDS,
    *("other_fuel", "other_cf", "other_lcv_mj_kg"),
    *STATED_CF,
    *CII_CLAIMS,
)
_PER_CAPACITY = ("uncorrected_cii", "stated_required_cii", "eepi")
_LABELS = {
    "not_underway_distance_nm": "Distance not under way",
    "other_fuel": "Other fuel",
    "cii_metric": "Metric of the CII, as stated",
    "innovative_technology": "Category of innovative technology",
    "excluded_reason": "Why they are left out",
    "electrical_kwh": "Energy for reefers, cargo cooling or electric pumps",
}


def carbon_section(ship: ShipYear) -> Section:
    verdict = ship.verdict

    def row(name: str, key: str, co2_t: float | None = None) -> list[str]:
        return [name, amount(co2_t), *_rated(verdict[f"{key}_cii"], verdict[f"{key}_rating"])]

    rows = [
        ["Stated by the company", BLANK, *_rated(report["attained_cii"], report["cii_rating"])]
        for report in ship.reported
    ]
    rows.append(row("From the reported fuel and distance", "reported", verdict["reported_co2_t"]))
    corrected = verdict["corrected_cii"] not in (None, verdict["reported_cii"])
    if corrected:
        rows.append(row("After the corrections claimed", "corrected"))
    if any(finding["code"] == "cf_below_fossil" for finding in ship.findings):
        rows.append(row("If no fuel is proved sustainable", "fossil"))
    rows += [
        row("From the expected fuel and AIS distance", "expected", verdict["expected_co2_t"]),
        [f"Required in {ship.run.year}", BLANK, *_rated(verdict["required_cii"], None)],
    ]
    rows = [cells for cells in rows if set(cells[1:]) != {BLANK}]
    head = ["", "CO₂, t", f"CII, {verdict['cii_unit'] or 'g/t·nm'}", "Rating"]
    blocks: list[Block] = [Table("", head, "lrrr", rows), Text(_basis(verdict, corrected), "small")]
    return Section("Carbon intensity (CII)", blocks if rows else [])


def _rated(cii: float | None, rating: str | None) -> list[str]:
    return [figure(cii, 2), rating or BLANK]


def _basis(verdict: Row, corrected: bool) -> str:
    if verdict["required_cii"] is None:
        return (
            "The ship has no rating: it is outside regulation 28 by its size or type, its "
            "capacity is not in the register, or no CII is required for this year."
        )
    rated_as = (
        f"Rated on the line for: {worded(verdict['cii_type'])}. " if verdict["cii_type"] else ""
    )
    if corrected:
        return (
            f"{rated_as}The corrections follow MEPC.355(78), as secondary sources give it. "
            "The expected CII is before corrections."
        )
    return f"{rated_as}No correction is applied, so a CII that the company states may be lower."


def details_section(ship: ShipYear) -> Section:
    """Whatever the reports give beyond their totals. It is empty for a plain report."""
    blocks: list[Block] = []
    for report in ship.reported:
        when = f", {period(report['start_time'], report['end_time'])}" * (len(ship.reported) > 1)
        if rows := _fuel_not_underway(report):
            head = ["Fuel", *(f"{spelt(name)}, t" for name in CONSUMERS.values()), "All, t"]
            blocks.append(Table(f"Fuel burnt while not under way{when}", head, "lrrrrr", rows))
        given = [name for name in _DETAILS if report[name] is not None]
        if rows := [_detail(name, report[name], ship.verdict["cii_unit"]) for name in given]:
            blocks.append(Table(f"Other fields, as reported{when}", [], "lr", rows))
    return Section("The report's further fields", blocks)


def _fuel_not_underway(report: Row) -> list[list[str]]:
    """A fuel's total is the sum of its parts where the report states none."""
    rows = []
    for key, fuel in FUELS.items():
        parts_t = [report[f"not_underway_{consumer}_{key}_t"] for consumer in CONSUMERS]
        total_t = report[f"not_underway_{key}_t"]
        if total_t is None and any(part_t is not None for part_t in parts_t):
            total_t = sum(filter(None, parts_t))
        if total_t is not None:
            rows.append([spelt(fuel.name), *(figure(mass_t, 1) for mass_t in (*parts_t, total_t))])
    return rows


def _detail(name: str, value: object, cii_unit: str | None) -> list[str]:
    column = REPORTED.columns[name]
    label = _LABELS.get(name, str(column.description))
    if isinstance(value, bool):
        return [label, "Yes" if value else "No"]
    if isinstance(value, float):
        unit = cii_unit if cii_unit and name in _PER_CAPACITY else column.metadata["unit"]
        return [label, figure(value, 3 if abs(value) < 100 else 0, unit)]
    return [label, str(value)]
