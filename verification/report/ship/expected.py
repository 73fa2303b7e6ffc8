"""How a ship's expected fuel was reached, and what its own earlier years predict."""

from collections.abc import Sequence

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.figures import known, ratio
from aisfuel.verification.report.render.blocks import Block, Chart, Section, Series, Table, Text
from aisfuel.verification.report.render.words import BLANK, amount, figure, percent
from aisfuel.verification.report.results import Row, ShipYear

_HALF_BAR = 0.45


def expected_section(ship: ShipYear) -> Section:
    verdict = ship.verdict
    if verdict["expected_fuel_t"] is None:
        return Section("", [])
    blocks: list[Block] = [Text(f"{_seen(ship)} {verdict['basis']}")]
    if verdict["reference_fuel_t"] or verdict["peer_count"]:
        blocks.append(_steps_chart(verdict))
    if ship.peers:
        blocks.append(_peers_table(ship.peers))
    return Section("How the expected fuel was reached", blocks)


def _seen(ship: ShipYear) -> str:
    verdict, activity = ship.verdict, ship.activity
    speed_kn = ratio(activity["sea_distance_nm"], activity["sea_hours"])
    speed = f", at {figure(speed_kn, 1, 'kn')} at sea" * known(speed_kn)
    return (
        f"AIS shows {amount(verdict['ais_distance_nm'], 'nm')} in "
        f"{amount(verdict['ais_hours_underway'], 'h')} under way{speed}."
    )


def _fuel_axis(verdict: Row) -> str:
    return f"Fuel as {FUELS[verdict['main_fuel']].name}, t"


def _steps_chart(verdict: Row) -> Chart:
    """A bar for each step, against the final range and the report."""
    steps = {"Physics": verdict["physics_fuel_t"], "Reference fleet": verdict["reference_fuel_t"]}
    if all(steps.values()):
        steps["Both together"] = verdict["baseline_fuel_t"]
    if verdict["peer_count"]:
        steps["With peers"] = verdict["expected_fuel_t"]
    steps = {name: fuel_t for name, fuel_t in steps.items() if fuel_t}
    across = [-_HALF_BAR, len(steps) - 1 + _HALF_BAR]
    low_t, high_t, reported_t = (
        [verdict[key]] * 2 for key in ("expected_low_t", "expected_high_t", "reported_fuel_t")
    )
    series = [
        Series("Estimate", range(len(steps)), list(steps.values()), "bars", "grey"),
        Series("Expected range", across, low_t, "band", "blue", high_t),
    ]
    if verdict["reported_fuel_t"] is not None:
        series.append(Series("Reported", across, reported_t, "dashed", "red"))
    caption = "The steps to the expected fuel, which is the last bar"
    return Chart(caption, "", _fuel_axis(verdict), series, list(steps), height_px=220)


def _peers_table(peers: Sequence[Row]) -> Table:
    head = ["Ship", "Name", "Year", "Deadweight, t", "Its report against its physics"]
    rows = [
        [
            peer["peer_id"],
            peer["peer_name"] or "",
            str(peer["peer_year"] or BLANK),
            figure(peer["peer_dwt"]),
            percent(peer["peer_ratio"] - 1, sign=True) if peer["peer_ratio"] else BLANK,
        ]
        for peer in peers
    ]
    return Table("Nearest peers", head, "llrrr", rows, folded=True)


def history_section(ship: ShipYear) -> Section:
    """Each report against its own year's expected fuel, so that more sailing changes nothing."""
    verdict, expected_t = ship.verdict, ship.verdict["expected_fuel_t"]
    if not (ship.earlier_years and expected_t):
        return Section("", [])
    now = {**verdict, "earlier_year": ship.run.year, "distance_nm": verdict["ais_distance_nm"]}
    years = [*ship.earlier_years, now]
    shares = [100 * ratio(year["reported_fuel_t"], year["expected_fuel_t"]) for year in years]
    series = [Series("Reported", range(len(years)), shares, "bars", "grey")]
    text = "No earlier year counts, so the report is not tested against the ship's past."
    if verdict["history_fuel_t"] is not None:
        fuel_t, low_t, high_t = (verdict[f"history_{end}_t"] for end in ("fuel", "low", "high"))
        across = [len(years) - 1 - _HALF_BAR, len(years) - 1 + _HALF_BAR]
        low, high = ([100 * end_t / expected_t] * 2 for end_t in (low_t, high_t))
        series.append(Series("Range from the earlier years", across, low, "band", "blue", high))
        text = (
            f"For this year's sailing, the ship's earlier reports predict {amount(fuel_t, 't')}, "
            f"with a range of {amount(low_t)} to {amount(high_t, 't')}. This is a second test: "
            "the expected fuel above does not use the ship's own reports."
        )
    caption = "Reported fuel, as a share of the fuel expected for each year's sailing"
    names = [str(year["earlier_year"]) for year in years]
    chart = Chart(caption, "", "Share of expected, %", series, names, height_px=200)
    return Section("The ship's earlier years", [Text(text), chart, _years_table(ship)])


def _years_table(ship: ShipYear) -> Table:
    def weight(year: Row) -> str:
        if year["weight"]:
            return percent(year["weight"])
        return "None: before the refit" if year["before_refit"] else "None: rejected or in doubt"

    figures = ("distance_nm", "reported_fuel_t", "expected_fuel_t")
    rows = [
        [str(year["earlier_year"]), *(figure(year[key]) for key in figures), weight(year)]
        for year in ship.earlier_years
    ]
    head = ["Year", "Distance, nm", "Reported, t", "Expected, t", "Weight"]
    return Table("", head, "nrrrr", rows)
