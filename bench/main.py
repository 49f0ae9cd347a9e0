"""Prints the benchmark tables: all of them, or those named on the command line."""

import sys

import against_jupedsim
import behaviour
import fields
import grid
import models
import reload
import study

TABLES = {
    "jupedsim": against_jupedsim.table,
    "behaviour": behaviour.table,
    "grid": grid.table,
    "models": models.table,
    "priority": models.priority_table,
    "fields": fields.table,
    "study": study.table,
    "reload": reload.table,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(TABLES)
    if not set(names) <= set(TABLES):
        sys.exit(f"the benchmarks are: {', '.join(TABLES)}")
    for name in names:
        TABLES[name]()
        print()
