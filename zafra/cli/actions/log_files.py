"""What the commands that take log files share."""

import glob
import logging
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from datetime import timedelta, timezone, tzinfo
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np

from zafra.runtime.workspace import analyse_all, progress_bar, source_of, system_user
from zafra_collector.importer import Account, Hints, Logs, read_logs
from zafra_collector.importer.cells.dates import offset_in
from zafra_core.errors import UserError
from zafra_core.history.entries import Entry, entries_of
from zafra_core.plant import Plant
from zafra_core.plant.folders import is_encoding
from zafra_core.store import EmbeddedStore, Store, StoreUnavailable

logger = logging.getLogger(__name__)


def hints_of(
    date_order: Literal["dmy", "mdy"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    sheets: Sequence[str] | None = None,
    boiler: str | None = None,
    timezone: str | None = None,
    allow_missing: bool = False,
) -> Hints:
    if encoding and not is_encoding(encoding):
        raise UserError(
            f'--encoding: "{encoding}" is no encoding. Use a name such as cp850 or cp1251.'
        )
    zone = _zone(timezone) if timezone else None
    return Hints(date_order, decimal, encoding, tuple(sheets or ()), boiler, zone, allow_missing)


def expanded(files: Sequence[Path]) -> list[Path]:
    """Windows leaves a pattern such as `*.csv` for the program to expand."""
    found = []
    for file in files:
        matches = [] if file.exists() else sorted(glob.glob(str(file)))  # noqa: PTH207
        found += [Path(match) for match in matches] or [file]
    return list(dict.fromkeys(found))


@contextmanager
def shown_progress(step: str) -> Iterator[Callable[[float], None]]:
    """A bar, and what to tell it the share that is done."""
    with progress_bar() as bar:
        task = bar.add_task(step, total=1)
        yield lambda done: bar.update(task, completed=done)


@contextmanager
def opened_logs(plant: Plant, files: Sequence[Path], hints: Hints) -> Iterator[Logs]:
    """Read the files, with a progress bar."""
    with ExitStack() as stack:
        with shown_progress("Reading") as progress:
            logs = stack.enter_context(read_logs(plant, expanded(files), hints, progress))
        yield logs


@contextmanager
def importing_store(plant: Plant, local: EmbeddedStore) -> Iterator[Store]:
    """The source. While that is out of reach, this machine's store keeps the import for it."""
    with source_of(plant, local) as source:
        try:
            entries_of(source, "import")
        except StoreUnavailable as error:
            if source is local:
                raise
            logger.warning(
                "%s The files are compared with this machine's samples alone, and wait here "
                "to be forwarded.",
                error,
            )
            source = local
        yield source


def store_logs(logs: Logs, store: Store) -> Entry:
    with shown_progress("Storing") as progress:
        return logs.write_to(store, progress, who=system_user())


@contextmanager
def analysed_logs(
    plant: Plant, files: Sequence[Path], hints: Hints
) -> Iterator[tuple[EmbeddedStore, Account]]:
    """A temporary store with the files' samples and their results."""
    with (
        tempfile.TemporaryDirectory(prefix="zafra-") as folder,
        closing(EmbeddedStore(Path(folder), durable=False)) as store,
    ):
        with opened_logs(plant, files, hints) as logs, progress_bar() as bar:
            if logs.account.remarks:  # the shift log shows them only as part of an import
                logs.write_to(store)
            else:  # this is quicker, and there is nothing to compare or to undo
                days = (day for owner in logs.owners for day in logs.days(owner))
                for samples in bar.track(days, logs.count_days(), description="Storing"):
                    store.write_samples(samples)
        analyse_all(plant, store)
        yield store, logs.account


def _zone(name: str) -> tzinfo:
    if not np.isnan(offset := offset_in(name)):
        return timezone(timedelta(milliseconds=offset))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise UserError(
            f'--timezone: "{name}" is not a time zone. Write it as UTC, UTC-5 or America/Lima.'
        ) from None
