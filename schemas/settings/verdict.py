"""The comparison, the peers and the cross-checks."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from aisfuel.schemas.settings.section import Section

Share = Annotated[float, Field(ge=0, le=1)]


class VerdictSettings(Section):
    """The comparison, the peers and the cross-checks."""

    min_coverage: Share = 0.5
    """Below this coverage a report cannot be called consistent."""
    cube_ratio_low: float = Field(default=0.8, gt=0, lt=1)
    """Lowest reported / estimated that the `cube` method accepts (Yang 2019, section 4.3)."""
    cube_ratio_high: float = Field(default=1.2, gt=1)
    """Highest reported / estimated that the `cube` method accepts."""
    boiler_share: Share = 0.037
    """An unreported boiler burns this share of the main fuel (Yang 2019, section 4.3)."""
    aux_fuel_limit: NonNegativeFloat = 2.0
    """The auxiliaries' own fuel is theirs up to this many times their estimate."""
    voyages_with_gaps: Literal["fill", "leave_out"] = "fill"
    """`leave_out` drops them from both sides, as Yang 2019 does, for a ship with a log."""
    max_straddling_share: Share = 0.15
    """That log is too coarse if more of the fuel kept is in rows that run across a cut."""
    physics_ratio_low: float = Field(default=0.66, gt=0, lt=1)
    """On physics alone, the range starts at this multiple of the physics estimate."""
    physics_ratio_high: float = Field(default=1.52, gt=1)
    """It ends at this multiple. The pair is IMO4's published 20% error."""
    filled_margin: Share = 0.3
    """Fuel, distance and hours inferred across gaps may be out by this share."""
    assumed_margin: NonNegativeFloat = 0.07
    """Doubt that each assumed particular adds to the range, in quadrature."""
    hotel_margin: NonNegativeFloat = 0.7
    """Doubt that physics has on auxiliaries and boilers, beyond a quarter of the ship's fuel."""
    unvalidated_types: list[str] = [
        "cruise",
        "ferry_pax_only",
        "miscellaneous_fishing",
        "miscellaneous_other",
        "offshore",
        "refrigerated_bulk",
        "service_other",
        "service_tug",
        "yacht",
    ]
    """Types that the published spread does not hold for, or was not measured on."""
    unvalidated_margin: NonNegativeFloat = 0.5
    """Doubt that such a type adds to the physics, in quadrature."""
    idle_sea_share: float = Field(default=0.1, gt=0, le=1)
    """A ship at sea for less of its time is idle, and its port fuel cannot be estimated."""
    min_weather_share: Share = 0.5
    """`auto` allows for the weather where this share of the hours under way had weather."""
    model_note_share: float = Field(default=0.02, gt=0, le=1)
    """Time outside a model's range gets a note from this share of the hours under way."""

    range_probability: float = Field(default=0.9, ge=0.5, le=0.99)
    """Share of honest reports that the range of `auto` should hold."""
    min_peers: int = Field(default=25, ge=10)
    """Every peer counts. From this many, `expected_basis` is `peers`."""
    min_peers_of_type: int = Field(default=3, ge=1)
    """This many of them must be of the ship's type."""
    peer_min_sea_hours: NonNegativeFloat = 24.0
    """A ship-year with fewer hours at sea is no peer, and is judged on physics alone."""
    peer_max_uncovered: Share = 0.05
    """A ship-year is no peer if a greater share of its period is uncovered."""

    materiality: Share = 0.05
    """A smaller share of the fuel is immaterial: in bunkers, in a log, and in a range."""
    mrv_tolerance: Share = 0.02
    """The reported fuel may fall this share below the ship's EU MRV report."""
    distance_tolerance: Share = 0.1
    """The reported distance may differ from AIS by this share."""
    distance_slack_nm: NonNegativeFloat = 20.0
    """And by this many miles more."""
    hours_tolerance: Share = 0.15
    """The reported hours under way may differ from AIS by this share."""
    hours_slack: NonNegativeFloat = 3.0
    """And by this many hours more."""
    passage_hours_from_year: int = 2026
    """From this year, under way means the sea passage alone (MEPC.401(83))."""
    passage_hours_tolerance: Share = 0.25
    """From then, the reported hours may fall this share below the AIS hours at sea."""
    pilotage_hours: NonNegativeFloat = 2.0
    """And this many hours more for each voyage."""
    log_distance_tolerance: Share = 0.25
    """A month or voyage of the log may differ from the AIS distance by this share."""
    log_fuel_tolerance: Share = 0.35
    """Its fuel against IMO4 may differ by this share from the ship's usual ratio."""
    period_slack_hours: NonNegativeFloat = 24.0
    """Reports may overlap, or leave a hole, by this much: a transfer day is in both."""
    stock_slack_days: NonNegativeFloat = 7.0
    """A stock reading counts if it is dated this close to an end of the period."""
    capacity_margin: float = Field(default=1.2, ge=1)
    """Fuel is impossible above this many times what the engines burn at full load."""
    fastest_ship_kn: PositiveFloat = 45.0
    """Full speed of a ship whose own is not known."""
    dcs_min_gt: NonNegativeFloat = 5000.0
    """Smaller ships are outside DCS (MARPOL Annex VI, regulation 27.1)."""
    cii_cap_attained: bool = False
    """Use the reference line's fixed capacity for the attained CII too, as some calculators do."""
