"""Settings from their three sources: flags beat the environment, which beats the file."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.run import PATH_LISTS, PATHS, is_url
from aisfuel.verification.errors import InputError

FILE_NAME = "aisfuel.toml"

# Matches each string and comment of a line, and captures the text between double quotes.
_STRING_OR_COMMENT = re.compile(r"""'[^']*'|#.*|"([^"]*)\"""")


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
        text = file.read_text(encoding="utf-8-sig")
        _refuse_backslashes(file, text)
        sections = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{file}: {error}. Save it as TOML in UTF-8.") from None
    if loose := [key for key, value in sections.items() if not isinstance(value, dict)]:
        raise InputError(f"{file}: put {', '.join(loose)} under a heading such as [run].")
    return sections


def _refuse_backslashes(file: Path, text: str) -> None:
    """In double quotes TOML reads `\\t` as a tab, so "D:\\ais\\today" fails or is mangled."""
    key = ""
    for number, line in enumerate(text.splitlines(), start=1):
        if assigned := re.match(r"\s*(?:run\.)?([\w.\"'-]+)\s*=", line):
            key = assigned[1]
        for quoted in _STRING_OR_COMMENT.findall(line):
            is_path = key in (*PATHS, *PATH_LISTS) or re.match(r"[A-Za-z]:\\", quoted)
            lone = "\\" in re.sub(r"\\\\|\\u[0-9A-Fa-f]{4}", "", quoted)
            if is_path and lone:
                raise InputError(
                    f"{file}, line {number}: in double quotes a backslash changes the letter "
                    f"after it. Write the path in single quotes: '{quoted}'"
                )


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
    def absolute(key: str, path: object) -> object:
        if is_url(path):
            if key != "ais":
                raise InputError(f"`{key}` must be a path: only `ais` takes a URL.")
            return path
        return base.absolute() / Path(path).expanduser() if isinstance(path, str | Path) else path

    run = {key: value for key, value in sections.get("run", {}).items() if value is not None}
    for key, value in run.items():
        if key in PATHS:
            run[key] = absolute(key, value)
        elif key in PATH_LISTS:
            run[key] = [absolute(key, p) for p in (value if isinstance(value, list) else [value])]
    return {**sections, "run": run}
