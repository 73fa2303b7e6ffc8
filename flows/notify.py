"""Tell someone when a run fails, when runs work again, and when verdicts change."""

import asyncio
import inspect
import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from aisfuel.verification.cases.changes import verdict_changes
from aisfuel.verification.errors import InputError
from aisfuel.verification.faults import message_of
from aisfuel.verification.pipeline.safeguards import NothingToVerify
from aisfuel.verification.report.summary import read_results
from aisfuel.verification.store.attempts import read_attempts
from aisfuel.verification.store.damage import own_damage
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run, current_runs, recorded_runs

log = logging.getLogger(__name__)

_FAILED = "the run failed"
_MOST_LINES = 40
_BLOCK = re.compile(r"[a-z0-9-]+/[a-z0-9-]+")  # such as slack-webhook/dcs


def check_targets(targets: Sequence[str]) -> None:
    """Find a mistyped target now, and not on the night when it is needed."""
    for number, target in enumerate(targets, start=1):
        if not _BLOCK.fullmatch(target):
            from apprise import Apprise

            if not Apprise().add(target):
                raise InputError(
                    f"`notify`, entry {number}: give an Apprise URL, such as "
                    "mailto://user:password@host, or a Prefect block, such as slack-webhook/dcs."
                )


@contextmanager
def notifying(targets: Sequence[str], folder: Path, root: Path) -> Iterator[None]:
    """Send the news of the run that the block makes, if there is any."""
    if not targets:
        yield
        return
    before: dict[int, Run] = {}
    had_failed = False
    with suppress(InputError):
        before = current_runs(recorded_runs(store := Store.open(root)))
        had_failed = any(each.result == "failed" for each in read_attempts(store)[-1:])
    recovery = ["runs work again"] * had_failed
    try:
        yield
    except NothingToVerify as waiting:
        _send_news(targets, folder, root, before, recovery, [str(waiting)])
        raise
    except Exception as error:  # which may come after the run was stored
        _send_news(targets, folder, root, before, [_FAILED], [message_of(error)])
        raise
    _send_news(targets, folder, root, before, recovery, [])


def _send_news(
    targets: Sequence[str],
    folder: Path,
    root: Path,
    before: Mapping[int, Run],
    headings: list[str],
    lines: list[str],
) -> None:
    with suppress(InputError, OSError, duckdb.Error):  # a failure is told even with no store
        for year, run in current_runs(recorded_runs(store := Store.open(root))).items():
            if year not in before or before[year].run_id != run.run_id:
                more_headings, more_lines = _news(store, before.get(year), run)
                headings, lines = headings + more_headings, lines + more_lines
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"... and {len(lines) - _MOST_LINES} more: see `aisfuel diff`."]
    if headings:
        send(targets, folder, "; ".join(headings), "\n".join(lines) or "No verdict changed.")


def _news(store: Store, before: Run | None, after: Run) -> tuple[list[str], list[str]]:
    """The headings and the lines of a message. Without a heading, none is due."""
    ships, missing, _ = read_results(store.root, after.run_id)
    counts = Counter(ship["verdict"] for ship in ships)
    tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    lines = [f"Run {after.run_id}, {after.year}: {tally}."]
    if before is None or own_damage(store, before):
        return [f"results for {after.year}"], [*lines, *missing]
    known = read_results(store.root, before.run_id).missing_ais if missing else []
    missing = [message for message in missing if message not in known]
    changed = verdict_changes(store, before, after)
    headings = [f"verdicts changed for {after.year} ({len(changed)})"] * bool(changed)
    return headings + ["AIS is missing"] * bool(missing), [*lines, *missing, *changed]


def send_failure(targets: Sequence[str], folder: Path, message: str) -> None:
    send(targets, folder, _FAILED, message)


def send(targets: Sequence[str], folder: Path, heading: str, body: str) -> None:
    """A target that fails is logged by its number, since its URL may hold a password."""
    subject = f"aisfuel, {folder.resolve().name}: {heading}"
    for number, target in enumerate(targets, start=1):
        try:
            (_to_block if _BLOCK.fullmatch(target) else _to_url)(target, subject, body)
        except Exception as error:
            log.warning(
                "`notify`, entry %d, could not be told (%s). Check it and the network.",
                *(number, type(error).__name__),
            )


def _to_url(url: str, subject: str, body: str) -> None:
    from apprise import Apprise, NotifyFormat

    if not Apprise(url).notify(body, subject, body_format=NotifyFormat.TEXT):
        raise ConnectionError


def _to_block(slug: str, subject: str, body: str) -> None:
    from prefect.blocks import notifications  # noqa: F401  # makes the block types known
    from prefect.blocks.abstract import NotificationBlock
    from prefect.blocks.core import Block

    block = Block.load(slug)
    if not isinstance(block, NotificationBlock):
        raise TypeError
    with block.raise_on_failure():
        if inspect.iscoroutine(sent := block.notify(body, subject)):
            asyncio.run(sent)
