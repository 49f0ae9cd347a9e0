"""What a study costs beyond stepping, and its memory."""

import json
import tempfile
from pathlib import Path

from runner import BENCH, CORES, measured


def table() -> None:
    print("| runs of the hall | elapsed (s) | stepping / cores (s) | ratio | peak MB |\n|---|---|---|---|---|")
    for seeds in (100, 1000):
        with tempfile.TemporaryDirectory() as folder:
            study = Path(folder) / "study.yaml"
            study.write_text(f"scenario: {json.dumps(str(BENCH.parent / 'examples/hall.throng'))}\nseeds: {seeds}\n")
            elapsed, peak = measured("study", study, "-o", folder)
            stepping = json.loads((Path(folder) / "timing.json").read_text())["simulate_seconds"] / CORES
        print(f"| {seeds:,} | {elapsed:.1f} | {stepping:.1f} | {elapsed / stepping:.2f} | {peak / 1e6:.0f} |")
