"""Prints the benchmark tables: all of them, or those named on the command line."""

import platform
import re
import sys
from pathlib import Path

import behaviour
import fields
import figures
import grid
import models
import reload
import routes
import scale
import smoke
import study
from runner import CORES

TABLES = {
    "speed": scale.speed_table,
    "small": scale.small_table,
    "million": scale.million_table,
    "recording": scale.recording_table,
    "behaviour": behaviour.table,
    "grid": grid.table,
    "models": models.table,
    "priority": models.priority_table,
    "fields": fields.table,
    "routes": routes.table,
    "figures": figures.table,
    "smoke": smoke.table,
    "study": study.table,
    "reload": reload.table,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(TABLES)
    if not set(names) <= set(TABLES):
        sys.exit(f"the benchmarks are: {', '.join(TABLES)}")
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else platform.machine()}, {CORES} cores\n")
    for name in names:
        TABLES[name]()
        print()
