"""The page of `aisfuel performance`."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, Literal

import numpy as np
import pandas as pd

from aisfuel.verification.onboard.blocks import block_means
from aisfuel.verification.onboard.conditions import values
from aisfuel.verification.onboard.pages import document, instants, thinned
from aisfuel.verification.onboard.performance.measure import Performance
from aisfuel.verification.onboard.performance.miso import Miso
from aisfuel.verification.report.render.blocks import (
    Banner,
    Block,
    Chart,
    Colour,
    Document,
    Fact,
    Series,
    Table,
    Text,
)
from aisfuel.verification.report.render.words import BLANK, count, day, figure, percent

_METHODS = {"raw": "As logged", "iso19030": "ISO 19030", "miso": "MISO"}

_COLOURS: dict[str, Colour] = {"raw": "grey", "iso19030": "orange", "miso": "blue"}
_COLOURS |= {"current": "green", "waves": "sky", "wind": "red", "rest": "blue"}
_MARKS: dict[str, Literal["dots", "squares", "triangles"]] = {
    "raw": "dots",
    "iso19030": "squares",
    "miso": "triangles",
}
_MARKS |= {"current": "triangles", "waves": "squares", "wind": "dots"}
_DAILY = {"iso19030": "iso_loss_percent", "miso": "rest_loss_percent"}
_INDICATORS = {
    "dry_docking": "Dry-docking performance",
    "in_service": "In-service performance",
    "maintenance_trigger": "Maintenance trigger",
    "maintenance_effect": "Maintenance effect",
}
_PARTS = ("total", "current", "waves", "wind", "rest")
_LOSS = "Speed loss (%)"
_OPEN_ROWS = 12
_LEAST_TREND = pd.Timedelta(days=30)


def headline(performance: Performance) -> Banner:
    loss = performance.speed_loss
    last = [
        t for t in performance.tables["trends"].to_dict("records") if t["method"] == loss.method
    ]
    text = f"By {_METHODS[loss.method]}, against {loss.reference}."
    if not loss.from_clean_hull:
        text += (
            " That is the change since then, not the loss from a clean hull, so a run does not "
            "use it: give --reference or --docking."
        )
    if not last:
        mean = fmean(loss.daily_percent.values())
        return Banner(f"Mean speed loss of {_percent(mean)}", text, "blue")
    end = last[-1]
    label = f"Speed loss of {_percent(end['end_loss_percent'])} on {day(end['end_time'])}"
    scatter = f"This ends a trend; the loss scatters about it by ±{end['scatter_percent']:.1f}%."
    return Banner(label, f"{scatter} {text}", "blue")


def summary(performance: Performance) -> list[str]:
    """The result in a few lines, for the terminal."""
    banner, tables = headline(performance), performance.tables
    lines = [f"{banner.label}. {banner.text}"]
    lines += [
        f"{_METHODS[t['method']]}: {_percent(t['start_loss_percent'])} on {day(t['start_time'])} "
        f"to {_percent(t['end_loss_percent'])} on {day(t['end_time'])}"
        for t in tables["trends"].to_dict("records")
    ]
    lines += [
        f"{_INDICATORS[i['indicator']]}, {day(i['event_date'])}: {i['indicator_percent']:+.1f}%"
        for i in tables["indicators"].dropna(subset="indicator_percent").to_dict("records")
    ]
    whole = tables["responses"][tables["responses"]["voyage"].isna()]
    lines += [
        f"MISO, {r['input']}: gain {_gain(r)}, delay {_delay(r)}" for r in whole.to_dict("records")
    ]
    return lines + [performance.miso_refusal] * bool(performance.miso_refusal)


def performance_page(performance: Performance) -> Document:
    tables, records = performance.tables, len(performance.log.frame)
    facts = [Fact("Records", figure(records), count(len(tables["voyage_losses"]), "voyage"))]
    for name in _DAILY:
        method = performance.methods.get(name)
        used = int(method.points["records"].sum()) if method else None
        note = "no result" if used is None else count(used, "record")
        facts.append(Fact(f"Used by {_METHODS[name]}", percent(used and used / records), note))
    sections: dict[str, Sequence[Block]] = {
        "Speed loss": _losses(performance),
        "ISO 19030-2": _iso19030(tables["filters"], tables["indicators"]),
        "MISO": _miso(performance.miso, tables["voyage_losses"])
        if performance.miso
        else [Text(performance.miso_refusal.replace("`", ""))],
        "Speed and power": _speed_power(performance),
    }
    source, opening = performance.speed_loss.source, (headline(performance), facts)
    return document("Speed performance", performance.log, source, opening, sections)


def _losses(performance: Performance) -> list[Block]:
    daily, trends, voyages = (
        performance.tables[name] for name in ("daily_losses", "trends", "voyage_losses")
    )
    noon, series = instants(daily["day"] + pd.Timedelta(hours=12)), []
    for name, column in _DAILY.items():
        if name in performance.methods:
            lines = trends[trends["method"] == name]
            time = np.column_stack([instants(lines[f"{e}_time"]) for e in ("start", "end", "end")])
            loss = lines[["start_loss_percent", "end_loss_percent"]].assign(gap=np.nan).to_numpy()
            series += [
                Series(
                    f"{_METHODS[name]}, by day", noon, daily[column], _MARKS[name], _COLOURS[name]
                ),
                Series("Its trend", time.ravel(), loss.ravel(), "line", _COLOURS[name]),
            ]
    trend_rows = [
        [
            _METHODS[t["method"]],
            f"{day(t['start_time'])} to {day(t['end_time'])}",
            _percent(t["start_loss_percent"]),
            _percent(t["end_loss_percent"]),
            figure(t["percent_per_year"], 1, sign=True)
            if t["end_time"] - t["start_time"] >= _LEAST_TREND
            else BLANK,
        ]
        for t in trends.to_dict("records")
    ]
    columns = {"ISO 19030": "iso_loss_percent"}
    if performance.miso:
        columns |= {
            f"MISO: {part}" if part == "total" else part: f"{part}_loss_percent" for part in _PARTS
        }
    voyage_rows = [
        [
            str(v["voyage"]),
            f"{day(v['start_time'])} to {day(v['end_time'])}",
            figure(v["draught_m"], 1),
            *(_percent(v[name]) for name in columns.values()),
        ]
        for v in voyages.to_dict("records")
    ]
    return [
        Chart("Speed lost at the logged power", "", _LOSS, series, from_zero=False, height_px=300),
        Text(
            "ISO 19030 takes out current and wind but not waves; MISO's rest has all three taken "
            "out. With no reference curve given, each is counted from its own start.",
            "small",
        ),
        Table(
            "Trend from one cleaning to the next",
            ("Method", "Period", "At its start", "At its end", "Points a year"),
            "lnrrr",
            trend_rows,
        ),
        Table(
            "Speed loss by voyage",
            ("Voyage", "Period", "Draught (m)", *columns),
            "lnr" + "r" * len(columns),
            voyage_rows,
            folded=len(voyage_rows) > _OPEN_ROWS,
        ),
    ]


def _iso19030(filters: pd.DataFrame, indicators: pd.DataFrame) -> list[Block]:
    steps = [
        [
            f["step"],
            figure(f["dropped"]),
            _percent(f["dropped_percent"]),
            figure(f["remaining"]),
            f["note"].replace("`", ""),
        ]
        for f in filters.fillna({"note": ""}).to_dict("records")
    ]
    rows = [
        [
            _INDICATORS[i["indicator"]],
            day(None if pd.isna(i["event_date"]) else i["event_date"]),
            *(_percent(i[f"{name}_percent"]) for name in ("reference", "evaluation", "indicator")),
            i["note"],
        ]
        for i in indicators.fillna({"note": ""}).to_dict("records")
    ]
    return [
        Table(
            "Records dropped at each step", ("Step", "Dropped", "Share", "Left", ""), "lrrrs", steps
        ),
        Table(
            "Performance indicators, in the standard's sign: negative is worse",
            ("Indicator", "From", "Reference", "Evaluation", "Change", ""),
            "nnrrrs",
            rows,
        ),
    ]


def _miso(miso: Miso, voyages: pd.DataFrame) -> list[Block]:
    meanings = {signal.input: signal.meaning for signal in miso.signals}
    whole = miso.responses[miso.responses["voyage"].isna()]
    rows = [
        [
            meanings[r["input"]].capitalize(),
            figure(r["coherence"], 2),
            _percent(r["variance_percent"]),
            _gain(r),
            _delay(r),
        ]
        for r in whole.to_dict("records")
    ]
    band = np.arange(len(miso.frequency_hz)) // 4
    per_hour = 3600 * block_means(miso.frequency_hz, band)
    coherences = [
        Series(s.input.capitalize(), per_hour, block_means(own, band), "line", _COLOURS[s.input])
        for s, own in zip(miso.signals, miso.coherence.T, strict=True)
    ]
    voyages = voyages.dropna(subset="miso_records")
    parts = [
        Series(
            part.capitalize(),
            np.arange(len(voyages)),
            loss,
            _MARKS.get(part) or "line",
            _COLOURS[part],
        )
        for part in _PARTS[1:]
        if (loss := voyages[f"{part}_loss_percent"]).notna().any()
    ]
    return [
        Text(
            "An input's part of the loss is its gain times its mean, counted from calm water and "
            "still air. The gain is measured on fluctuations and taken to hold for a steady "
            "input. The rest is the total less the three parts: fouling, ageing and sensor drift."
        ),
        Table(
            f"How the speed follows each input, over {whole['blocks'].iloc[0]:,} blocks",
            ("Input", "Coherence", "Share of variance", "Gain", "Delay"),
            "lrrrr",
            rows,
        ),
        Chart("Parts of the loss", "Voyage", _LOSS, parts, [str(n) for n in voyages["voyage"]]),
        Chart("Coherence with the speed", "Cycles an hour", "Coherence", coherences, height_px=200),
    ]


def _speed_power(performance: Performance) -> list[Block]:
    fits = performance.tables["speed_power"]
    if fits.empty:
        return [Text("No voyage has enough points to fit a curve to.")]
    rows = [
        [
            label,
            figure(len(own)),
            figure(own["shift_kn"].median(), 2, sign=True),
            figure(own["r2"].dropna().median(), 2),
            _percent(own["mape_percent"].median()),
        ]
        for name, label in _METHODS.items()
        if len(own := fits[fits["method"] == name])
    ]
    # The last voyage that every method has, or else the most do.
    voyage = fits["voyage"].value_counts().sort_index(ascending=False).idxmax()
    dots, lines = [], []
    for fit in fits[fits["voyage"] == voyage].to_dict("records"):
        name, shift_kn = fit["method"], fit["shift_kn"]
        points, reference, _ = performance.methods[name]
        points = thinned(points[points["voyage"] == voyage], 250)
        power_kw = values(points, "power_kw")
        dots.append(
            Series(_METHODS[name], points["speed_kn"], power_kw, _MARKS[name], _COLOURS[name])
        )
        along_kw = np.linspace(0.92 * power_kw.min(), 1.08 * power_kw.max(), 20)
        speed_kn = reference.speed_kn(along_kw, np.full(20, points["loading"].median()))
        if name == "raw":
            lines.append(Series("Reference curve", speed_kn, along_kw, "dashed", "green"))
        else:
            label = f"Shifted by {figure(shift_kn, 2, 'kn', sign=True)}"
            lines.append(Series(label, speed_kn + shift_kn, along_kw, "line", _COLOURS[name]))
    return [
        Table(
            "The reference curve, shifted in speed to fit each voyage: medians of the voyages",
            ("Points", "Voyages", "Shift (kn)", "R²", "MAPE"),
            "lrrrr",
            rows,
        ),
        Text("At nearly constant power R² is low or negative, however good the curve.", "small"),
        Chart(
            f"Voyage {voyage}, before and after each method's corrections",
            "Speed (kn)",
            "Shaft power (kW)",
            [*dots, *lines],
            from_zero=False,
            height_px=340,
        ),
    ]


def _percent(value: float) -> str:
    return percent(value / 100, 1)


def _gain(response: Mapping[Any, Any]) -> str:
    if not response["resolved"]:
        return "not resolved"
    unit = "kn/m" if response["input"] == "waves" else "kn/kn"
    return f"{figure(response['gain'], 4)} ± {response['gain_error']:.4f} {unit}"


def _delay(response: Mapping[Any, Any]) -> str:
    if np.isnan(response["delay_s"]):
        return "not resolved"
    return f"{figure(response['delay_s'], 1)} ± {response['delay_error_s']:.1f} s"
