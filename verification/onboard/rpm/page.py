"""The page of `aisfuel rpm`."""

from aisfuel.verification.onboard.pages import document, thinned
from aisfuel.verification.onboard.results import source_of
from aisfuel.verification.onboard.rpm.solve import FromRpm
from aisfuel.verification.report.render.blocks import (
    Banner,
    Block,
    Chart,
    Document,
    Fact,
    Series,
    Table,
)
from aisfuel.verification.report.render.words import count, figure, percent

_QUANTITIES = {
    "speed_kn": "Speed from rpm",
    "fuel_t_per_day": "Fuel from rpm",
    "direct_power_t_per_day": "Fuel from rpm, by the paper's direct power method",
    "from_speed_t_per_day": "Fuel from the logged speed",
}


def headline(result: FromRpm) -> Banner:
    rows = result.rows
    fuel_t = (rows["fuel_t_per_day"] * rows["hours"]).sum() / 24
    label = f"{fuel_t:,.0f} t of main-engine fuel in {rows['hours'].sum() / 24:,.0f} steady days"
    errors = [
        f"{_QUANTITIES[s['quantity']]} is off by {s['mean_error_percent']:.1f}% on average, and "
        f"{s['total_error_percent']:+.1f}% in all, over {count(s['scored_rows'], 'row')}."
        for s in result.scores[:2].to_dict("records")
    ]
    return Banner(label, " ".join(["That is for a clean hull.", *errors]), "blue")


def rpm_page(result: FromRpm) -> Document:
    rows, shown = result.rows, thinned(result.rows, 600)
    facts = [
        Fact("Steady running", count(len(rows), "row"), f"{rows['scored'].sum():,} scored"),
        Fact("Revolutions", f"{rows['rpm'].min():.0f} to {rows['rpm'].max():.0f} rpm"),
        Fact("Median SFOC", figure(rows["sfoc_g_kwh"].median(), 0, "g/kWh")),
    ]
    scores = [
        [
            _QUANTITIES[score["quantity"]],
            percent(score["mean_error_percent"] / 100, 1),
            percent(score["total_error_percent"] / 100, 1, sign=True),
        ]
        for score in result.scores.to_dict("records")
    ]

    def chart(caption: str, label: str, solved: str, logged: str) -> Chart:
        series = [Series("From rpm", shown["rpm"], shown[solved], "triangles", "blue")]
        if shown[logged].notna().any():
            series.insert(0, Series("Logged", shown["rpm"], shown[logged], "dots", "grey"))
        return Chart(caption, "Shaft speed (rpm)", label, series)

    head = ("Quantity", "Mean error", "Error of the total")
    blocks: list[Block] = [
        Table("On the rows that nothing was fitted on", head, "lrr", scores),
        chart("Fuel", "Main engine (t/day)", "fuel_t_per_day", "logged_t_per_day"),
        chart("Speed", "Speed (kn)", "speed_kn", "logged_speed_kn"),
    ]
    opening, sections = (headline(result), facts), {"Against the log": blocks}
    return document("Speed and fuel from rpm", result.log, source_of(result.log), opening, sections)
