"""One command on the log of six boilers, beside the same on one boiler. Run it on idle cores.

python -m benchmarks.cores {replay,report,recompute} [--days N] [--boilers N] [--repeats N]
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.log_files import compiled_once, cost_of, costs_in_turn, print_costs, write_log
from benchmarks.measuring import ZAFRA


def command_for(name, folder, days, boilers, env):
    folder.mkdir()
    plant, log = write_log(folder, days * 1440, 60, boilers=boilers)
    if name == "recompute":
        cost_of([*ZAFRA, "import", plant, log], env)
        cost_of([*ZAFRA, "analyze", plant, "--once"], env)
        return [*ZAFRA, name, plant]
    return [*ZAFRA, name, plant, log, *(["--out", folder] if name == "report" else [])]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["replay", "report", "recompute"])
    parser.add_argument("--days", type=int, default=150)
    parser.add_argument("--boilers", type=int, default=6)
    parser.add_argument("--repeats", type=int, default=2)
    asked = parser.parse_args()
    several = f"{asked.boilers} boilers"
    with tempfile.TemporaryDirectory() as folder:
        env = compiled_once(Path(folder))
        commands = {
            name: command_for(asked.command, Path(folder, name), asked.days, boilers, env)
            for name, boilers in (("one boiler", 1), (several, asked.boilers))
        }
        costs = costs_in_turn(commands, asked.repeats, env)
    print(f"zafra {asked.command} on {asked.days} simulated days of one-minute rows")
    print_costs(costs, [(several, "one boiler")])


if __name__ == "__main__":
    main()
