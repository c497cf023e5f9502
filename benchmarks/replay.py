"""`zafra replay` and `zafra report` on a log, beside a script that does the least that they must.

python -m benchmarks.replay [--days N] [--repeats N]
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.log_files import compiled_once, costs_in_turn, print_costs, write_log
from benchmarks.measuring import ZAFRA

# The package without its superancillary equations is the quickest way that CoolProp itself offers.
LOADERS = {
    "the floor": "from CoolProp import CoolProp",
    "the bare floor": "from zafra_analytics.physics.coolprop import CoolProp",
}
FLOOR = """
import os, sys
os.environ["COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np, pyarrow.csv
{loader}

log = pyarrow.csv.read_csv(sys.argv[1])
pressure = log["b1.steam_pressure"].to_numpy() * 1e5 + 101_325
for column in ("b1.steam_temperature", "b1.feedwater_temperature"):
    temperature = log[column].to_numpy() + 273.15
    for name in "HS":
        found = CoolProp.PropsSI(name, "P", pressure, "T", temperature, "IF97::Water")
        assert np.isfinite(found).all()
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=150)
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        env = compiled_once(Path(folder))
        plant, log = write_log(Path(folder), asked.days * 1440, 60)
        floors = {
            name: [sys.executable, "-c", FLOOR.format(loader=loader), log]
            for name, loader in LOADERS.items()
        }
        commands = {
            "replay": [*ZAFRA, "replay", plant, log],
            "replay --out": [*ZAFRA, "replay", plant, log, "--out", f"{folder}/out.csv"],
            "report": [*ZAFRA, "report", plant, log, "--out", folder],
        }
        costs = costs_in_turn(floors | commands, asked.repeats, env)
    print(f"{asked.days} simulated days of one-minute rows, with uncertainty and alerts")
    print_costs(costs, [(name, floor) for floor in floors for name in commands])


if __name__ == "__main__":
    main()
