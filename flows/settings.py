"""Settings from their three sources: flags beat the environment, which beats the file."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.run import PATH_LISTS, PATHS
from aisfuel.verification.errors import InputError

FILE_NAME = "aisfuel.toml"


def load_settings(folder: Path, **run_flags: object) -> Settings:
    """The settings of `folder`, with every path that was given made absolute."""
    file = folder / FILE_NAME
    sources = [
        (str(file), _anchored(_from_file(file), folder)),
        ("the environment", _anchored(_from_environment(), Path.cwd())),
        ("the flags", _anchored({"run": run_flags}, Path.cwd())),
    ]
    merged: dict[str, dict[str, Any]] = {}
    origin: dict[tuple[object, ...], str] = {}
    for source, sections in sources:
        for section, values in sections.items():
            merged.setdefault(section, {}).update(values)
            origin |= {(section, key): source for key in values}
    try:
        return Settings.model_validate(merged)
    except ValidationError as error:
        faults = [
            f"{origin.get(fault['loc'][:2], file)}: {'.'.join(map(str, fault['loc']))}: "
            + ("no such setting" if fault["type"] == "extra_forbidden" else fault["msg"])
            for fault in error.errors()
        ]
        raise InputError("\n".join([*faults, "`aisfuel init` lists every setting."])) from None


def _from_file(file: Path) -> dict[str, Any]:
    if not file.is_file():
        return {}
    try:
        sections = tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{file}: {error}. Save it as TOML in UTF-8.") from None
    if loose := [key for key, value in sections.items() if not isinstance(value, dict)]:
        raise InputError(f"{file}: put {', '.join(loose)} under a heading such as [run].")
    return sections


def _from_environment() -> dict[str, Any]:
    """AISFUEL_<SECTION>_<SETTING>; the settings of [run] also go without the section."""
    sections: dict[str, Any] = {}
    for section in Settings.model_fields:
        prefixes = ["AISFUEL_", "AISFUEL_RUN_"] if section == "run" else [f"AISFUEL_{section}_"]
        for key in type(getattr(Settings(), section)).model_fields:
            for prefix in prefixes:
                if value := os.environ.get(f"{prefix}{key}".upper()):
                    sections.setdefault(section, {})[key] = value
    return sections


def _anchored(sections: Mapping[str, Any], base: Path) -> dict[str, Any]:
    def absolute(path: object) -> object:
        return base.absolute() / Path(path).expanduser() if isinstance(path, str | Path) else path

    run = {key: value for key, value in sections.get("run", {}).items() if value is not None}
    for key, value in run.items():
        if key in PATHS:
            run[key] = absolute(value)
        elif key in PATH_LISTS:
            run[key] = [absolute(p) for p in (value if isinstance(value, list) else [value])]
    return {**sections, "run": run}
