"""The method `auto` for one ship: its row of the model as an expectation, in words and notes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import known, tonnes
from aisfuel.verification.reconcile.case import Case, Row
from aisfuel.verification.reconcile.expected.baseline import WIDE_DISAGREEMENT
from aisfuel.verification.reconcile.expected.expectation import Expectation
from aisfuel.verification.reconcile.expected.model import normal_reach
from aisfuel.verification.reconcile.words import departure

ASK_FOR_PARTICULARS = "The engine's certificate and the sea-trial report, to check the register."
_ASSUMED = {
    "ship_type": "type",
    "imo4_size": "size",
    "draught_ratio": "draught",
    "sfoc_g_kwh": "specific consumption",
}
_WAITING_TO_MENTION = 0.02


def expect_auto(
    case: Case, physics: Expectation, row: Row, settings: VerdictSettings
) -> tuple[Expectation, list[Finding]]:
    """`physics` is the expectation so far, and `row` the ship's row of `estimate`."""
    if not known(row["expected_fuel_t"]):
        return physics, []
    expected = replace(
        physics,
        rests_on=row["expected_basis"],
        basis=" ".join(_steps(case, row, settings)),
        physics_t=row["physics_t"],
        fuel_t=row["expected_fuel_t"],
        low_t=row["expected_low_t"],
        high_t=row["expected_high_t"],
        hotel_t=row["hotel_t"],
    )
    if row["disagreement"] < -WIDE_DISAGREEMENT:
        reach = normal_reach(settings.range_probability) * row["reference_sd"]
        alone_t = row["reference_t"] * row["expected_fuel_t"] / row["baseline_t"]
        expected = replace(expected, usual_engine_low_t=alone_t * math.exp(-reach))
    return expected, list(_notes(case, row, settings))


def _steps(case: Case, row: Row, settings: VerdictSettings) -> Iterator[str]:
    """From the physics to the range, a sentence a step."""
    physics_t, reference_t, baseline_t = row["physics_t"], row["reference_t"], row["baseline_t"]
    if known(physics_t):
        weather = ", in the weather that it met" * known(row["weather_fuel_t"])
        yield (
            f"Physics gives {tonnes(physics_t)}: the registered engine at the speeds and draughts "
            f"of the track{weather}, plus usual generators and boilers."
        )
    else:
        yield "The register has no usable engine power or speed, so physics gives no figure."
    if known(reference_t):
        waiting = f", of which {tonnes(row['waiting_t'])} is for its long time in port or at anchor"
        yield (
            f"The reference fleet gives {tonnes(reference_t)}"
            f"{waiting * (row['waiting_t'] > _WAITING_TO_MENTION * reference_t)}. That is what "
            "ships of this type, size and age burnt for such miles and hours, in their verified "
            "reports to the EU."
        )
    else:
        yield f"The reference fleet (verified EU reports) {_why_no_reference(row, settings)}."
    if known(physics_t) and known(reference_t):
        yield f"Weighted by how accurate each is, the two give {tonnes(baseline_t)}."
    if count := row["peer_count"]:
        yield (
            f"The reports of {count:,.0f} other {'ship' if count == 1 else 'ships'} (its peers, "
            f"{row['peers_of_type']:,.0f} of this type) move that to "
            f"{tonnes(row['expected_fuel_t'])}."
        )
    wider = [f"the assumed {_ASSUMED[field]}" for field in case.assumed if known(physics_t)]
    wider += ["the disagreement of the two figures"] * _disagree(row)
    yield (
        f"The range should hold {settings.range_probability:.0%} of honest reports"
        f"{', and allows for ' * bool(wider)}{' and '.join(wider)}."
    )


def _why_no_reference(row: Row, settings: VerdictSettings) -> str:
    if not row["sea_hours"] >= settings.peer_min_sea_hours:
        return f"says nothing of a ship with under {settings.peer_min_sea_hours:g} h at sea"
    if not row["ship_type"] or not any(known(row[size]) for size in ("gt", "dwt", "loa_m")):
        return "needs the ship's type and size, which the register lacks"
    return "has too few ships of this type and size"


def _disagree(row: Row) -> bool:
    return bool(abs(row["disagreement"]) > WIDE_DISAGREEMENT)


def _notes(case: Case, row: Row, settings: VerdictSettings) -> Iterator[Finding]:
    if row["expected_basis"] == "physics":
        message = (
            "The expected fuel rests on physics, with its wider range. The reference fleet "
            f"{_why_no_reference(row, settings)}, and the ship has {row['peer_count']:,.0f} usable "
            f"peers, {row['peers_of_type']:,.0f} of its type."
        )
        yield case.finding("too_few_peers", "note", message)
    if _disagree(row):
        message = (
            f"Physics gives {tonnes(row['physics_t'])}, which is "
            f"{departure(row['physics_t'], row['reference_t'])} the reference fleet's "
            f"{tonnes(row['reference_t'])}. Either the ship is unusual, or its engine power, "
            "speed, type or size is wrong in the register. The range is wider for it."
        )
        yield case.finding("estimates_disagree", "note", message, ASK_FOR_PARTICULARS)
    for field in (row["set_aside"] or "").split():
        message = (
            f"The register's `{field}` does not fit the ship's other dimensions, for its type. "
            "The reference fleet's figure was worked out without it."
        )
        yield case.finding("particular_unlike_peers", "note", message, ASK_FOR_PARTICULARS)


def model_columns(row: Row) -> dict[str, Any]:
    """The verdict's columns on the steps to the expected fuel."""
    columns = {"reference_fuel_t": row["reference_t"], "baseline_fuel_t": row["baseline_t"]}
    if row["peer_count"]:
        columns["peer_factor"] = row["expected_fuel_t"] / row["physics_t"]
        columns |= {name: row[name] for name in ("peer_count", "fleet_offset")}
    return columns
