"""A report against the same ship's earlier years. The ships are made up, and sail alike."""

import pandas as pd
import pytest
from pytest import approx

from tests.reconcile.fleets import IMO, Outcome, activity, report, ship

# Tonnes in 2024 and in the years before, latest first.
FUEL_T = {
    "steady": (5700, 5700, 5700),
    "drop": (4500, 5800, 5800),
    "refit": (4500, 5800, 5800),
    "rejected": (5200, 2600),
    "creeping": (4850, 5150, 5450, 5800),
    "rise": (5700, 4200),
    "derated": (5200, 5200),
    "new": (5200,),
}
IMOS = {name: IMO + number for number, name in enumerate(FUEL_T)}


@pytest.fixture(scope="module")
def results():
    """Each ship's verdict and codes. One ship also has a later year, which must not count."""
    year = Outcome("imo4").all.ship_years.iloc[0].to_dict() | {"usable_as_peer": True}
    changes = {"refit": {"refit_date": "2023-11-01"}, "derated": {"main_engine_kw": 7000}}
    earlier = [
        year | {"imo": IMOS[name], "year": 2024 - ago, "reported_fuel_t": fuel_t}
        for name, years in FUEL_T.items()
        for ago, fuel_t in enumerate(years[1:], start=1)
    ]
    outcome = Outcome(
        "auto",
        ships=[ship(imo, **changes.get(name, {})) for name, imo in IMOS.items()],
        activity=[activity(imo) for imo in IMOS.values()],
        reported=[report(imo, hfo_t=FUEL_T[name][0]) for name, imo in IMOS.items()],
        earlier_ship_years=earlier,
        peer_years=[year | {"ship_id": str(IMOS["new"]), "year": 2025, "reported_fuel_t": 5200}],
        rejected=frozenset({(IMOS["rejected"], 2023)}),
    )
    codes = outcome.all.findings.groupby("imo")["code"].agg(set)
    rows = outcome.verdicts.assign(codes=[codes.get(imo, set()) for imo in outcome.verdicts.index])
    return rows.rename(index={imo: name for name, imo in IMOS.items()}), outcome.all


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("drop", "fuel_below_history"),
        ("refit", "history_before_refit"),
        ("creeping", "fuel_falls_yearly"),
        ("rise", "fuel_above_history"),
        ("derated", "engine_changed"),
    ],
)
def test_each_finding_is_raised_for_its_ship_alone(results, name, code):
    rows, _ = results
    assert [ship for ship, codes in rows["codes"].items() if code in codes] == [name]


def test_a_steady_ships_history_is_its_own_level_with_a_narrower_range(results):
    row = results[0].loc["steady"]
    assert row.history_fuel_t == approx(5700, rel=0.025)
    assert row.history_low_t / row.history_fuel_t > row.expected_low_t / row.expected_fuel_t


@pytest.mark.parametrize("name", ["refit", "rejected", "new"])
def test_years_before_a_refit_rejected_years_and_later_years_are_no_history(results, name):
    assert pd.isna(results[0].loc[name, "history_fuel_t"])


def test_a_rejected_report_is_no_peer(results):
    peers = results[1].peers
    assert 2023 not in set(peers.loc[peers["peer_id"] == str(IMOS["rejected"]), "peer_year"])
    assert (results[1].earlier_years.groupby("imo")["weight"].sum().round(6).isin([0, 1])).all()
