"""The mappings that `aisfuel inspect --mapping` prints, each tried before it is suggested."""

import glob
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path, PurePath
from string import digits

from aisfuel.schemas.settings.reading import FileSettings, InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais import guess_tables
from aisfuel.verification.ingest.guesses import TableKind, guess_sheets
from aisfuel.verification.ingest.inspection import Kind, guess_kind, inspect, kind_of_place
from aisfuel.verification.ingest.suggestion import SheetGuess, as_toml, comment

# What to suggest when the trial's refusal names a setting. A blank is for the user to fill in.
_SETTINGS = {"date_order": "dmy", "time_zone": "", "decimal": "", "encoding": ""}
_FOLDERS = ("ais", "reported", "onboard")
_REMARKS_SHOWN = 3

Guesses = dict[str, SheetGuess]
"""By the pattern under `[input.files]`."""


def likeliest_kind(path: Path, settings: InputSettings) -> Kind:
    """As `guess_kind`, but the values decide where the headers do not."""
    if kind := kind_of_place(path):
        return kind
    with suppress(InputError):
        return guess_kind(path, settings)
    if any({"lat", "lon"}.isdisjoint(guess.missing) for guess in guess_tables(path, settings)):
        return "ais"
    kinds: tuple[TableKind, ...] = ("reported", "ships")
    return max(kinds, key=lambda kind: _merit(guess_sheets(kind, path, settings)))


def suggest_mapping(kind: Kind, paths: Sequence[Path], settings: InputSettings) -> str:
    """Text for aisfuel.toml: a block for each layout among the files, and what comes of it."""
    tables = _by_pattern(kind, paths, settings)
    guesses = {pattern: alike[0] for pattern, alike in tables.items()}
    outcome = _trial(kind, paths, settings, guesses)
    for name, value in _SETTINGS.items():
        asking = "\n".join(line for line in outcome if f"`{name}" in line)
        for pattern, guess in guesses.items():
            if any(_file_of(each) in asking for each in tables[pattern]):
                guesses[pattern] = replace(guess, settings={name: value} | guess.settings)
        outcome = _trial(kind, paths, settings, guesses) if value and asking else outcome
    lines = [f"Read as {kind} (--kind changes that)."]
    if guesses:
        lines += ["Check each guess, fill in what is needed, and paste this into aisfuel.toml."]
    else:
        lines += ["There is no table with headers to map."]
    if known := [pattern for pattern in guesses if pattern in settings.files]:
        lines += [f"It takes the place of the block for {', '.join(known)} that is there."]
    return "\n".join(map(comment, [*lines, *outcome])) + f"\n\n{_blocks(guesses, settings)}"


def _blocks(guesses: Guesses, settings: InputSettings) -> str:
    return "\n\n".join(
        as_toml(pattern, guess, settings.files.get(pattern, FileSettings()))
        for pattern, guess in guesses.items()
    )


def _trial(
    kind: Kind, paths: Sequence[Path], settings: InputSettings, guesses: Guesses
) -> list[str]:
    """What reading the files says once the blocks are pasted unedited."""
    pasted = InputSettings(**tomllib.loads(_blocks(guesses, settings)).get("input", {}))
    tried = settings.model_copy(update={"files": settings.files | pasted.files})
    try:
        found = list(inspect(kind, paths, tried))
    except InputError as error:
        return ["Unedited, it is still refused:", *map(_without_hint, str(error).splitlines())]
    facts = ", ".join(f"{n}: {text}" for n, text in found[0].facts.items() if text not in ("", "0"))
    remarks = [_without_hint(remark) for each in found for remark in each.remarks]
    first = f" for {paths[0].name}" if len(found) > 1 else ""
    return [f"Unedited, it gives{first}: {facts}", *(f"! {r}" for r in remarks[:_REMARKS_SHOWN])]


def _without_hint(message: str) -> str:
    return message.partition("`aisfuel inspect")[0]


def _by_pattern(
    kind: Kind, paths: Sequence[Path], settings: InputSettings
) -> dict[str, list[SheetGuess]]:
    """The guesses for every table. Those with the same headers share a pattern, if one fits."""
    guesses: Guesses = {}
    layouts: dict[tuple[object, ...], list[str]] = {}
    for path in paths:
        read = guess_tables if kind == "ais" else partial(guess_sheets, kind)
        for guess in read(path, settings):
            name = _name(path, guess, with_folder=len(paths) > 1)
            guesses[name] = guess
            own = name if guess.constants else name.partition("#")[2]  # such as the file's ship
            headers = sorted((each.header, each.state == "unread") for each in guess.columns)
            layouts.setdefault((own, *headers), []).append(name)
    shared: dict[str, list[SheetGuess]] = {}
    for names in layouts.values():
        pattern = _pattern(names)
        if [name for name in guesses if PurePath(name).match(pattern)] == names:
            shared[pattern] = [guesses[name] for name in names]
        else:
            shared |= {name: [guesses[name]] for name in names}
    return shared


def _name(path: Path, guess: SheetGuess, with_folder: bool) -> str:
    """A pattern for this table alone: the end of its path, then its member and its sheet."""
    steps = path.absolute().parts
    depth = next((n for n, step in enumerate(steps[::-1]) if step.lower() in _FOLDERS), 1)
    is_deep = bool(kind_of_place(path)) and depth > 1  # such as reported/acme/log.csv
    own = PurePath(*steps[-1 - (depth if is_deep else with_folder) :])
    pattern = glob.escape(own.as_posix() + _file_of(guess).removeprefix(str(path)))
    return pattern + (f"#{guess.tab}" if f", sheet {guess.tab}" in guess.name else "")


def _file_of(guess: SheetGuess) -> str:
    return guess.name.removesuffix(" (a record to a column)").removesuffix(f", sheet {guess.tab}")


def _pattern(names: list[str]) -> str:
    """The names' common start and end, with `*` between."""
    if len(names) == 1:
        return names[0]
    start = _common_start(names).rstrip(digits)
    end = _common_start([name[len(start) :][::-1] for name in names])[::-1]
    folders = names[0][len(start) : len(names[0]) - len(end)].count("/")
    return start + "*/" * folders + "*" + end.lstrip(digits)


def _common_start(texts: list[str]) -> str:
    places = zip(*texts, strict=False)
    return "".join(place[0] for place in takewhile(lambda place: len(set(place)) == 1, places))


def _merit(guesses: list[SheetGuess]) -> int:
    return max(
        (sum(bool(each.column) for each in g.columns) - len(g.missing) for g in guesses), default=0
    )
