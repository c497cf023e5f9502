"""A simulated wide CSV log with its plant file, and the cost of a command run on it."""

import contextlib
import os
import subprocess
import tempfile
import threading
import time
from typing import NamedTuple

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.csv

from benchmarks.measuring import MB, ZAFRA, peak_memory

START = 1_798_761_600  # 2027-01-01, in seconds
# The unit, the usual value, its rise with load, and its noise.
SIGNALS = {
    "steam_flow": ("t/h", 38, 5, 0.4),
    "steam_pressure": ("bar g", 18, 0.3, 0.08),
    "steam_temperature": ("degC", 320, 6, 1.2),
    "feedwater_temperature": ("degC", 105, 1, 0.5),
    "stack_temperature": ("degC", 205, 9, 0.8),
    "o2": ("%", 6.5, -0.6, 0.15),
    "co": ("ppm", 600, 80, 40),
    "ambient_temperature": ("degC", 27, 1, 0.2),
}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    memory: float


def write_log(folder, rows, step, extras=0, boilers=1):
    """`step` is in seconds. Returns the plant file and the log."""
    columns = SIGNALS | {f"extra_{n}": ("%", 50, 5, 1) for n in range(extras)}
    ids = [f"b{number}" for number in range(1, boilers + 1)]
    headings = {(id_, name): f"{id_}.{name}" for id_ in ids for name in columns}
    lines = ["[plant]", 'timezone = "America/Lima"']
    for id_ in ids:
        entries = [
            f'{name} = {{ column = "{headings[id_, name]}", unit = "{one[0]}" }}'
            for name, one in columns.items()
        ]
        entries.insert(len(SIGNALS), f"[boilers.{id_}.extra]")
        lines += [f"[boilers.{id_}]", 'rated_steam_flow = "45 t/h"', f"[boilers.{id_}.signals]"]
        lines += entries
    plant, log = folder / "plant.toml", folder / "log.csv"
    plant.write_text("\n".join(lines))
    random = np.random.default_rng(1)
    with log.open("wb") as file:
        file.write(",".join(["time", *headings.values()]).encode() + b"\n")
        for first in range(0, rows, 100_000):
            seconds = START + step * np.arange(first, min(first + 100_000, rows))
            load = 0.6 * np.sin(seconds / 5000) + 0.4 * np.sin(seconds / 31_000)
            values = {
                headings[id_, name]: random.normal(usual + rise * load, noise).round(2)
                for id_ in ids
                for name, (_, usual, rise, noise) in columns.items()
            }
            table = pa.table({"time": pa.array(seconds, pa.timestamp("s")), **values})
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))
    return plant, log


def cost_of(command, env=None):
    """Run a command to its end. Its peak memory is read while it runs, on Linux only."""
    before, began, memory = os.times(), time.perf_counter(), 0
    with tempfile.TemporaryFile() as said:
        with subprocess.Popen(list(map(str, command)), stdout=said, stderr=said, env=env) as run:
            ended = threading.Thread(target=run.wait)
            ended.start()
            while ended.is_alive():
                with contextlib.suppress(OSError, IndexError, psutil.Error):
                    memory = max(memory, peak_memory(run.pid))
                ended.join(0.2)  # to look more often would take a tenth of a core from it
        if run.returncode:
            said.seek(0)
            raise SystemExit(f"{command} failed:\n{said.read().decode()}")
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    return Cost(time.perf_counter() - began, cpu, memory)


def median_cost(run, repeats):
    return Cost(*np.median([run() for _ in range(repeats)], axis=0))


def costs_in_turn(commands, repeats, env):
    """The median of each. They take turns, so that a slow spell of the machine falls on all."""
    rounds = [[cost_of(command, env) for command in commands.values()] for _ in range(repeats)]
    medians = np.median(rounds, axis=0)
    return {name: Cost(*median) for name, median in zip(commands, medians, strict=True)}


def print_costs(costs, beside):
    """`beside` has the pairs of names whose ratios are wanted."""
    for name, cost in costs.items():
        times = f"{cost.seconds:.2f} s, {cost.cpu_seconds:.2f} s of CPU"
        print(f"{name}: {times}, {cost.memory / MB:.0f} MB")
    for name, other in beside:
        wall, cpu, _ = np.divide(costs[name], costs[other])
        print(f"{name} / {other}: {wall:.2f} by the clock, {cpu:.2f} in CPU time")


def compiled_once(folder):
    """An environment in which Zafra's modules are already compiled, as they are once installed."""
    env = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    env["PYTHONPYCACHEPREFIX"] = str(folder / "compiled")
    plant, log = write_log(folder, 100, 60)
    cost_of([*ZAFRA, "report", plant, log, "--out", folder], env)
    return env
