"""The checks of the fields that MEPC.385(81) added to Appendix IX."""

import pytest

from tests.reconcile.fleets import IMO, Outcome, report, ship

YEAR = {"start": "2026-01-01", "end": "2027-01-01"}
WHOLE = {
    "hfo_t": 3700,
    "main_hfo_t": 3600,
    "boiler_hfo_t": 100,
    "mdo_t": 440,
    "aux_mdo_t": 440,
    "not_underway_boiler_hfo_t": 80,
    "not_underway_aux_mdo_t": 200,
    "distance_nm": 60_000,
    "shore_power_kwh": 0,
    "transport_work": 1.5e9,
    "stated_required_cii": 5.05,
    "uncorrected_cii": 4.31,
    "attained_cii": 4.31,
    "cii_rating": "A",
}
CODES = {
    *("appendix_ix_fields_missing", "parts_exceed_total", "negative_figure", "cii_stated_differs"),
    *("fuel_not_underway_departs", "transport_work_impossible", "transport_work_departs"),
}


def filed(particulars=None, **changes):
    reported = [report(**YEAR | WHOLE | changes)]
    return Outcome(year=2026, ships=[ship(**particulars or {})], reported=reported)


def test_a_whole_report_raises_nothing():
    assert not filed().said.keys() & CODES


def test_a_report_for_2026_is_told_what_it_lacks_and_an_earlier_one_is_not():
    lacks = Outcome(year=2026, reported=[report(hfo_t=4000, **YEAR)]).said
    for field in ("fuel by consumer", "not under way", "shore power", "tonne-miles", "required"):
        assert field in lacks["appendix_ix_fields_missing"]
    assert "appendix_ix_fields_missing" not in Outcome(reported=[report(hfo_t=4000)]).said


@pytest.mark.parametrize(
    ("particulars", "changes", "lacks"),
    [
        ({"ship_type": "container"}, {}, "transport work in TEU-miles"),
        ({"ship_type": "cruise"}, {}, "transport work in passenger-miles"),
        ({}, {"main_hfo_t": 3000}, "the consumer of 600 t"),
        ({"ship_type": "offshore"}, {"transport_work": None, "shore_power_kwh": None}, "shore"),
    ],
)
def test_what_is_due_follows_the_ship(particulars, changes, lacks):
    message = filed(particulars, **changes).said["appendix_ix_fields_missing"]
    assert lacks in message
    assert ";" not in message


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"not_underway_boiler_hfo_t": 120}, "parts_exceed_total"),
        ({"not_underway_mdo_t": 150}, "parts_exceed_total"),
        ({"not_underway_lng_t": 10}, "parts_exceed_total"),
        ({"not_underway_distance_nm": 70_000}, "parts_exceed_total"),
        ({"not_underway_distance_nm": -1}, "negative_figure"),
        ({"transport_work": 50_000 * 60_000 * 1.1}, "transport_work_impossible"),
        ({"laden_distance_nm": 20_000}, "transport_work_impossible"),
        ({"not_underway_main_hfo_t": 2000}, "fuel_not_underway_departs"),
        (
            {"not_underway_boiler_hfo_t": 0, "not_underway_aux_mdo_t": 2},
            "fuel_not_underway_departs",
        ),
        ({"stated_required_cii": 6}, "cii_stated_differs"),
        ({"uncorrected_cii": 3}, "cii_stated_differs"),
        ({"cii_metric": "cgDIST"}, "cii_stated_differs"),
    ],
)
def test_a_figure_that_does_not_fit(changes, code):
    assert filed(**changes).said.keys() & CODES == {code}


@pytest.mark.parametrize(("work", "departs"), [(1.2e9, False), (2.9e9, True), (0.2e9, True)])
def test_transport_work_against_the_draughts(work, departs):
    """Half of the 60,000 nm were sailed with 30,000 to 48,000 t, and half in ballast."""
    leg = {"imo": IMO, "start_time": "2026-02-01", "end_time": "2026-06-01", "hours": 1}
    cargoes = [(30_000, 40_000, 48_000), (0, 0, 0)]
    voyages = [
        leg
        | {"voyage": number, "distance_nm": 30_000, "cargo_t": middle}
        | {"cargo_low_t": low, "cargo_high_t": high}
        for number, (low, middle, high) in enumerate(cargoes, start=1)
    ]
    reported = [report(**YEAR | WHOLE | {"transport_work": work})]
    outcome = Outcome(year=2026, reported=reported, voyages=voyages)
    assert ("transport_work_departs" in outcome.said) == departs
