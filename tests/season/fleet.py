"""Five synthetic ships that steam to and fro in the Pacific, at 12 kn for the whole year."""

import csv
from datetime import UTC, datetime, timedelta

HONEST, UNDERSTATER, LATE, RATED_E, RATED_D = 9000015, 9000027, 9000039, 9000041, 9000053
REGISTER = {
    HONEST: ("Ærø", "North Line", 52000),
    UNDERSTATER: ("Short Measure", "South Line", 52000),
    LATE: ("Tardy", "South Line", 52000),
    RATED_E: ("Thirsty", "North Line", 15000),
    RATED_D: ("한바다", "North Line", 20000),
}
HOURS, DISTANCE_NM = 8760, 105_120
# Yang 2019, equation 2: (12 / 15)³ × 8,000 kW × 175 g/kWh × 8,760 h.
MAIN_T, AUX_T = 6279, 500


def write_register(folder, **changes):
    """`changes` are more columns, or other values, for every ship."""
    particulars = {"ship_type": "bulk_carrier", "gt": 12000, "max_speed_kn": 15}
    particulars |= {"main_engine_kw": 8000, "sfoc_g_kwh": 175, "main_fuel": "hfo"}
    rows = [
        {"imo": imo, "name": name, "company": company, "dwt": dwt} | particulars | changes
        for imo, (name, company, dwt) in REGISTER.items()
    ]
    write_csv(folder / "ships.csv", rows)


def report(imo, main_t=MAIN_T, year=2025, **more):
    period = {"imo": imo, "start_date": f"{year}-01-01", "end_date": f"{year}-12-31"}
    sailed = {"distance_nm": DISTANCE_NM, "hours_underway": HOURS}
    return period | sailed | {"hfo_t": main_t + AUX_T, "main_hfo_t": main_t} | more


def write_ais(folder, year=2025):
    """A degree of longitude at 30°S is 60 × cos 30° miles. Each leg takes 240 hours."""
    start = datetime(year, 1, 1, tzinfo=UTC)
    fixes = [
        {
            "time": (start + timedelta(hours=hour)).isoformat(),
            "lat": -30,
            "lon": round(-105 - 12 * abs(hour % 480 - 240) / (60 * 0.75**0.5), 5),
            "sog_kn": 12,
        }
        for hour in range(0, HOURS + 1, 2)
    ]
    write_csv(folder / f"ais/{year}.csv", [{"imo": i} | fix for i in REGISTER for fix in fixes])


def write_fleet(folder):
    """The folder as it is on 1 April: one report is missing, and one has half of its fuel."""
    write_register(folder)
    write_ais(folder)
    reports = [report(HONEST), report(UNDERSTATER, 3100), report(RATED_E), report(RATED_D)]
    write_csv(folder / "reported/march.csv", reports)
    (folder / "aisfuel.toml").write_text(
        '[run]\nmethod = "cube"\n'
        '[report]\nstate = "Utopia"\nadministration = "The Maritime Office"\npages = "review"\n'
    )
    return folder


def write_csv(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
