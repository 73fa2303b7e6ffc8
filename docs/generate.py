"""Write the pages that follow from the schemas: `make docs`."""

from importlib import import_module
from pathlib import Path

from aisfuel.flows.cli.templates import toml
from aisfuel.schemas.settings import Settings

# The views by subject, each as `module.TABLE` of `schemas`.
VIEWS = {
    "Results": "verdicts.VERDICTS findings.FINDINGS verdicts.RECONCILIATION verdicts.PEERS "
    "verdicts.EARLIER_YEARS findings.ASSUMPTIONS ship_years.SHIP_YEARS",
    "What AIS shows": "track.POSITIONS track.REJECTED track.SCREENING track.RECORDS_BY_DAY "
    "track.SPEED_CLASSES track.INTERVALS track.HOURLY track.DAILY track.VOYAGES stops.STOPS "
    "track.ACTIVITY",
    "Inputs, as read": "ships.SHIPS register.MMSIS reported.REPORTED reported.LOG "
    "reported.BUNKERS runs.INPUTS ais.UNREADABLE findings.PROBLEMS",
    "Runs": "runs.RUNS cases.CHANGES",
    "Cases": "events.QUEUE cases.FILINGS cases.DECISIONS cases.STATEMENTS events.CASE_EVENTS "
    "events.UPLOADS",
}
FILES = {
    "Read by `curves` and `performance`": "onboard.ONBOARD_LOG onboard.REFERENCE_CURVES",
    "Written by `curves`": "onboard.STEADY onboard.SCORES onboard.PROFILES onboard.CURVES "
    "onboard.VOYAGE_PROFILES onboard.VOYAGE_CURVES onboard.PREDICTIONS",
    "Written by `rpm`": "onboard.FROM_RPM onboard.RPM_SCORES",
    "Written by `performance`": "onboard.FILTERS onboard.DAILY_LOSSES onboard.VOYAGE_LOSSES "
    "onboard.RECORD_LOSSES onboard.TRENDS onboard.INDICATORS onboard.RESPONSES onboard.SPEED_POWER",
}
NOTICE = "<!-- Made by `make docs` from `schemas/`. Edit the schemas, not this page. -->"


def schemas_of(names):
    places = (name.split(".") for name in names.split())
    return [getattr(import_module(f"aisfuel.schemas.{module}"), name) for module, name in places]


def row(*cells):
    return "| " + " | ".join(" ".join(cell.replace("|", r"\|").split()) for cell in cells) + " |"


def data_dictionary():
    yield from (NOTICE, "", "# Data dictionary", "")
    yield "Every view also has `year` and `run_id`. A blank (NULL) means unknown, never zero."
    yield "The register's and the reports' own columns are those of `ships` and `reported`."
    for kind, groups in (("Views:", VIEWS), ("Files:", FILES)):
        yield from ("", kind, "")
        for subject, names in groups.items():
            links = (f"[{schema.name}](#{schema.name})" for schema in schemas_of(names))
            yield f"- {subject}: {', '.join(links)}"
    seen = {}
    for schema in schemas_of(" ".join((VIEWS | FILES).values())):
        yield from ("", f"## {schema.name}", "", f"A row is {schema.description}.", "")
        yield from (row("Column", "Type", "Unit", "Meaning"), "|---|---|---|---|")
        repeated = {}
        for name, column in schema.columns.items():
            first = seen.setdefault((name, column.description), schema.name)
            if first != schema.name and name != "imo":
                repeated.setdefault(first, []).append(f"`{name}`")
                continue
            values = [
                f"`{v}`" for c in column.checks for v in c.statistics.get("allowed_values", ())
            ]
            meaning = column.description + (f": {', '.join(values)}" if values else "")
            yield row(f"`{name}`", column.metadata["sql"], column.metadata["unit"], meaning)
        for first, names in repeated.items():
            yield from ("", f"And, as in [{first}](#{first}): {', '.join(names)}.")


def settings():
    yield from (NOTICE, "", "# Settings", "")
    yield "Settings stand in `aisfuel.toml` in the run's folder; `aisfuel init` writes one."
    yield "An environment variable `AISFUEL_<SECTION>_<SETTING>` beats the file, and a flag beats"
    yield "both. Those of `[run]` may leave the section out, as in `AISFUEL_STORE`."
    for name, section in Settings():
        yield from ("", f"## [{name}]", "", " ".join(type(section).__doc__.split()), "")
        yield from (row("Setting", "Default", "Meaning"), "|---|---|---|")
        for key, value in section.model_dump(mode="json").items():
            default = "" if value in (None, [], {}) else f"`{toml(value)}`"
            yield row(f"`{key}`", default, type(section).model_fields[key].description)


def pages():
    folder = Path(__file__).parent
    made = {"data-dictionary.md": data_dictionary(), "settings.md": settings()}
    return {folder / name: "\n".join(lines) + "\n" for name, lines in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
