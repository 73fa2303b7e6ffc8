"""The files of an empty run folder."""

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from aisfuel.flows.settings import FILE_NAME
from aisfuel.schemas.settings import Settings

_TABLES = {
    "ships.csv": "imo,mmsi,mmsi_from,mmsi_to,name,company,ship_type,gt,dwt,built,max_speed_kn,"
    "service_speed_kn,main_engine_kw,sfoc_g_kwh,main_fuel,aux_fuel,lpp_m,beam_m,"
    "design_draught_m,block_coefficient,cii_type,flag_from,flag_to,refit_date",
    "reported.csv": "imo,start_date,end_date,distance_nm,hours_underway,hfo_t,lfo_t,mdo_t,lng_t,"
    "boiler_hfo_t,aux_mdo_t,company,filed_date",
    "ais/positions.csv": "mmsi,imo,time,lat,lon,sog_kn,cog_deg,heading_deg,draught_m,nav_status",
}


def write_tables(folder: Path) -> None:
    (folder / "ais").mkdir()
    for name, header in _TABLES.items():
        (folder / name).write_text(header + "\n", encoding="utf-8")


def write_settings(folder: Path) -> None:
    (folder / FILE_NAME).write_text("\n".join(_settings_lines()) + "\n", encoding="utf-8")


def _settings_lines() -> Iterator[str]:
    yield "# Every setting, with its default. Remove the # before one to change it."
    yield "# Flags beat environment variables (AISFUEL_<SECTION>_<SETTING>), which beat this file."
    for name, section in Settings():
        yield from ("", "", *_comment(type(section).__doc__), f"[{name}]")
        defaults = section.model_dump(mode="json")
        for key, field in type(section).model_fields.items():
            yield from (
                "",
                *_comment(field.description),
                f"# {key} = {toml(defaults[key])}".strip(),
            )


def _comment(text: str | None) -> list[str]:
    return textwrap.wrap(
        " ".join((text or "").split()), 100, initial_indent="## ", subsequent_indent="## "
    )


def toml(value: Any) -> str:
    """A default as it is written in the file; one that is unset is left blank."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {toml(v)}" for k, v in value.items()) + "}"
    return "" if value is None else json.dumps(value)
