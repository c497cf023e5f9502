"""The collector, the worker and the dashboards, each alone or all together.

All follow the plant file as it changes. The pages and the polling go on through a change, and
the rest is started again with the new settings.
"""

import logging
import threading
import webbrowser
from collections.abc import Callable, Collection
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from zafra.runtime.footprint import give_way
from zafra.runtime.housekeeping import housekeeping_jobs
from zafra.runtime.scheduler import Job, run_jobs
from zafra.runtime.supervisor import Service, keep_child_running, run_together
from zafra.runtime.workspace import local_store, source_of, system_user
from zafra_analytics.notifications.destinations import read_destinations
from zafra_core.clock import system_clock
from zafra_core.logs import Repeats
from zafra_core.plant import Plant
from zafra_core.plant.live import NO_PLANT_YET, LivePlant
from zafra_core.store import EmbeddedStore, Store, StoreUnavailable
from zafra_core.store.influx.progress import mind_retention

logger = logging.getLogger(__name__)

LAST_GOOD_FILE = "last-good-settings.toml"
_WAIT_SECONDS = 0.2


@dataclass
class Pages:
    host: str
    port: int
    simulated: bool = False
    browser: bool = False
    on_ready: Callable[[str], object] = lambda _: None

    def announce(self, url: str) -> None:
        print(f"Zafra is at {url}", flush=True)
        self.on_ready(url)
        if self.browser:  # some browsers return only when they are closed
            threading.Thread(target=open_browser, args=(url,), daemon=True).start()


def open_browser(url: str) -> None:
    with suppress(webbrowser.Error, OSError):  # the address has been printed
        webbrowser.open(url)


def live_plant(
    plant_file: Path, folder: Path, *, strict: bool = True, notifies: bool = True
) -> LivePlant:
    """The plant file of a service whose store is in `folder`. See `LivePlant` for `strict`."""

    def check(plant: Plant) -> None:
        if notifies:
            read_destinations(plant)
        if plant.influxdb is not None:
            from zafra_core.store.influx.server import Server

            with closing(Server(plant.influxdb)):  # reads its token, and does not connect
                pass

    return LivePlant(plant_file, last_good=folder / LAST_GOOD_FILE, check=check, strict=strict)


def run_mill(
    live: LivePlant, folder: Path, stop: threading.Event, pages: Pages, *, strict: bool = True
) -> None:
    """The collector gets a process of its own, so that no page or analysis can delay a poll.

    Unless `strict`, a device that cannot be opened is shown on the pages and stops nothing.
    """
    from zafra_dashboards.server import check_access

    with local_store(live.path, folder, create=True) as local:
        check_access(pages.host, local)

    def collect_once_needed(stop: threading.Event) -> None:
        from_the_start = _needs_collector(live.plant)
        _wait_until(lambda: _needs_collector(live.plant), stop)
        collector_child(live.path, folder, strict=strict and from_the_start)(stop)

    readers = partial(run_readers, live, folder, boilers=(), pages=pages)
    run_together([readers, collect_once_needed, partial(_watcher_child, live, folder)], stop)


def _wait_until(ready: Callable[[], object], stop: threading.Event) -> None:
    while not (ready() or stop.wait(_WAIT_SECONDS)):
        pass


def _watcher_child(live: LivePlant, folder: Path, stop: threading.Event) -> None:
    """Watched folders get a process of their own: an import takes memory, and can take minutes."""
    _wait_until(lambda: live.plant.folders, stop)
    flags = ["--child", "--keep-going", "--folders"]
    command = ["collect", f"--data={folder}", *flags, "--", str(live.path)]
    keep_child_running(command, command, stop)


def run_watcher(live: LivePlant, local: EmbeddedStore, stop: threading.Event) -> None:
    from zafra_collector.folders.service import watch_folders

    def watch(plant: Plant, turn_over: threading.Event) -> None:
        if plant.folders:
            with source_of(plant, local) as store:
                watch_folders(plant, local, store, turn_over)

    give_way()
    lock = FileLock(local.folder / "folders.lock")  # two would import each file twice
    while not (lock.is_locked or stop.is_set()):
        with suppress(Timeout):
            lock.acquire(timeout=1)
    try:
        run_together([live.follow, partial(with_each_change, live, watch)], stop)
    finally:
        lock.release()


def _needs_collector(plant: Plant) -> bool:
    return bool(plant.devices or plant.influxdb)


def collector_child(plant_file: Path, folder: Path, *, strict: bool = True) -> Service:
    command = ["collect", f"--data={folder}", "--child"]
    file = ["--", str(plant_file)]
    # One that is started again must not fail for a mistake that was made since.
    again = [*command, "--keep-going", *file]
    return partial(keep_child_running, [*command, *file] if strict else again, again)


def run_collector(
    live: LivePlant,
    local: EmbeddedStore,
    stop: threading.Event,
    *,
    with_housekeeping: bool,
    strict: bool = True,
) -> None:
    from zafra_collector.service import collect

    def poll(stop: threading.Event) -> None:
        has_other_work = live.plant.influxdb or live.plant.folders
        waits = not live.plant.devices and bool(has_other_work or not strict)
        if waits:
            _wait_until(lambda: live.plant.devices, stop)
        if not stop.is_set():
            at_once = strict and not waits
            collect(live.plant, local, stop, in_force=lambda: live.plant, strict=at_once)

    def beside_polling(plant: Plant, turn_over: threading.Event) -> None:
        mind_retention(plant, local)
        services = _forwarding(plant, local)
        if with_housekeeping:
            services.append(partial(run_jobs, housekeeping_jobs(plant, local, local, turn_over)))
        run_together(services, turn_over)

    services: list[Service] = [live.follow, poll, partial(with_each_change, live, beside_polling)]
    if with_housekeeping:  # it is on its own, and not a child of `run_mill`
        services.append(partial(_watcher_child, live, local.folder))
    run_together(services, stop)


def run_readers(
    live: LivePlant,
    folder: Path,
    stop: threading.Event,
    *,
    boilers: Collection[str] | None,
    pages: Pages | None,
) -> None:
    """The worker, unless `boilers` is None, and the pages, if given."""
    with local_store(live.path, folder, create=True) as local, ExitStack() as sources:
        services: list[Service] = [live.follow]
        store = sources.enter_context(source_of(live.plant, local))
        opened_for = live.plant
        show: Callable[[Plant, Store], None] | None = None
        if pages is not None:
            from zafra.publishing.service import publishing
            from zafra_dashboards.app import create_app
            from zafra_dashboards.server import check_access, serve

            check_access(pages.host, local)
            host, simulated = pages.host, pages.simulated
            app = create_app(
                live.plant, store, host=host, simulated=simulated, accounts=local, live=live
            )
            show = app.state.show
            services.append(
                partial(serve, app, host=host, port=pages.port, on_ready=pages.announce)
            )
            services += publishing(lambda: app.state.mill)

        def read(plant: Plant, turn_over: threading.Event) -> None:
            nonlocal store, opened_for
            mind_retention(plant, local)
            if plant is not opened_for:
                with sources.pop_all():  # the old store is closed once the pages have the new
                    store, opened_for = sources.enter_context(source_of(plant, local)), plant
                    if show:
                        show(plant, store)
            run_together(_beside_pages(plant, local, store, boilers, turn_over), turn_over)

        run_together([*services, partial(with_each_change, live, read)], stop)


def with_each_change(
    live: LivePlant, run: Callable[[Plant, threading.Event], object], stop: threading.Event
) -> None:
    """Run it with the settings in force, and stop it and run it again whenever they change."""

    def until_changed(plant: Plant, turn_over: threading.Event) -> None:
        while not (stop.wait(_WAIT_SECONDS) or turn_over.is_set()) and live.plant is plant:
            pass
        turn_over.set()

    while not stop.is_set():
        plant = live.plant
        services = [] if plant is NO_PLANT_YET.plant else [partial(run, plant)]
        run_together([partial(until_changed, plant), *services], threading.Event())


def _beside_pages(
    plant: Plant,
    local: EmbeddedStore,
    store: Store,
    boilers: Collection[str] | None,
    stop: threading.Event,
) -> list[Service]:
    jobs = housekeeping_jobs(plant, local, store, stop)
    if plant.notifications.sends_reports and read_destinations(plant):
        jobs.append(Job("Sending reports", 60, _reports(plant, store)))
    services: list[Service] = [partial(run_jobs, jobs)]
    # A worker that was given boilers keeps to those of them that the plant still has.
    own = [name for name in boilers or () if name in plant.boilers]
    if boilers is not None and (own or not boilers):
        services.append(partial(_analyse, plant, store, own))
    return services


def _forwarding(plant: Plant, local: EmbeddedStore) -> list[Service]:
    if plant.influxdb is None:
        return []
    from zafra_core.store.influx.forwarder import forward

    return [partial(forward, plant, local)]


def _analyse(plant: Plant, store: Store, boilers: Collection[str], stop: threading.Event) -> None:
    from zafra_analytics.worker.service import CYCLE_SECONDS, Worker

    repeats = Repeats(logger)
    while not stop.is_set():
        try:
            worker = Worker(plant, store, boilers, who=system_user())
        except StoreUnavailable as error:  # after a power cut, InfluxDB may be the last to start
            repeats.warn(f"The worker waits for its store. {error}", error)
            stop.wait(2)
        else:
            run_jobs([Job("Analysis", CYCLE_SECONDS, partial(worker.cycle, stop))], stop)


def _reports(plant: Plant, store: Store) -> Callable[[], object]:
    from zafra_dashboards.reports.scheduled import queue_reports

    return lambda: queue_reports(plant, store, system_clock())
