"""A small run folder whose figures follow from a closed formula."""

from datetime import UTC, datetime, timedelta

SHIPS = (9000015, 9000027, 9000039)
# Yang 2019, eq. 2: two days at 12 of 15 kn, on 8,000 kW at 175 g/kWh.
CUBE_FUEL_T = (12 / 15) ** 3 * 8000 * 175 * 48 / 1e6
NM_PER_DEG = 60.0405


def write_day(folder, day, year=2024, ships=SHIPS):
    """One day of each ship, due north in the open Atlantic; the second includes its midnight."""
    lines = ["mmsi,time,lat,lon,sog_kn"]
    for step in range(144 * day, 144 * (day + 1) + day):
        time = datetime(year, 3, 1, tzinfo=UTC) + timedelta(minutes=10 * step)
        lat = 10 + 2 * step / NM_PER_DEG
        lines += [f"44{imo},{time:%Y-%m-%dT%H:%M:%SZ},{lat:.6f},-35,12" for imo in ships]
    (folder / "ais" / f"day-{day}.csv").write_text("\n".join(lines) + "\n")


def write_register(folder, ships=SHIPS):
    lines = ["imo,mmsi,name,ship_type,gt,dwt,max_speed_kn,main_engine_kw,sfoc_g_kwh,main_fuel"]
    lines += [f"{imo},44{imo},SHIP {imo},bulk_carrier,30000,52000,15,8000,175,HFO" for imo in ships]
    (folder / "ships.csv").write_text("\n".join(lines) + "\n")


def write_reports(folder, year=2024, hfo_t=(37.0, 12.0)):
    """The first ship is honest, the second understates, and the third has no report."""
    lines = ["imo,start_date,end_date,distance_nm,hours_underway,hfo_t,mdo_t,aux_mdo_t"]
    lines += [
        f"{imo},{year}-03-01,{year}-03-02,576,48,{tonnes},2.5,2.5"
        for imo, tonnes in zip(SHIPS, hfo_t, strict=False)
    ]
    (folder / "reported.csv").write_text("\n".join(lines) + "\n")


def small_folder(folder, year=2024):
    (folder / "ais").mkdir(parents=True, exist_ok=True)
    write_register(folder)
    write_reports(folder, year)
    for day in (0, 1):
        write_day(folder, day, year)
    return folder
