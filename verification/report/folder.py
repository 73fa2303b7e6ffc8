"""Where a run's reports go. Each name has its year, so years never overwrite each other."""

from pathlib import Path

from aisfuel.verification.report.results import Run

FAILED = ".failed.txt"


class Folder:
    """A trial or a past run has a folder of its own, and leaves the current reports alone."""

    def __init__(self, out: Path, run: Run) -> None:
        self.root = out if run.current else out / f"run-{run.run_id}"
        self.year = run.year

    def fleet(self, ending: str) -> Path:
        return self.root / f"fleet-{self.year}{ending}"

    def ship(self, imo: int, ending: str) -> Path:
        return self.root / self.link(imo, ending)

    def link(self, imo: int, ending: str = ".html") -> str:
        """From the fleet page to a ship's."""
        return f"ships/{imo}-{self.year}{ending}"

    def back(self) -> tuple[str, str]:
        """From a ship's page to the fleet's."""
        return f"Fleet, {self.year}", f"../{self.fleet('.html').name}"

    def ships_with(self, ending: str) -> set[int]:
        """The ships that have such a file."""
        tail = f"-{self.year}{ending}"
        names = (path.name.removesuffix(tail) for path in self.root.glob(f"ships/*{tail}"))
        return {int(name) for name in names if name.isdecimal()}
