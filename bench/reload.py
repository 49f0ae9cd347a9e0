"""From a save to the first snapshot of the new run, and the watcher's memory over 200 saves."""

import json
import statistics
import subprocess
import tempfile
import time
import urllib.request
from pathlib import Path

from runner import BENCH, CORES, NO_CACHE, PLAN, THRONG, timing

SAVES = 200
SITE = """scenario "Site" {{ duration: 1 s }}
map site {{ walkable: wkt("{plan}") }}
goal out {{ area: circle(-1820, -598, 15) }}
spawn {{ count: 1000, area: site, goal: out }}
"""


def megabytes(process: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(process)])) / 1e3


def row(name: str, source: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "s.throng"
        script.write_text(source)
        cold = statistics.median(timing(script, CORES)["compile_seconds"] for _ in range(5))
        command = [str(THRONG), "watch", str(script), "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=NO_CACHE) as watcher:
            assert watcher.stdout
            address = watcher.stdout.readline().decode().split()[-1]
            watcher.stdout.close()
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            seen, times, sizes = 0, [], []
            try:
                for save in range(SAVES):
                    began = time.perf_counter()
                    script.write_text(
                        f"{source}\nparam pause = {save} s\nsituation slow {{ while: time < pause, pace: 0.9 }}\n"
                    )
                    while True:
                        news = json.load(opener.open(f"{address}news?after={seen}"))
                        seen = news["count"]
                        if ["pause", f"{save} s"] in news.get("snapshot", {}).get("params", []):
                            break
                    times.append(time.perf_counter() - began)
                    sizes.append(megabytes(watcher.pid))
            finally:
                watcher.send_signal(2)
    warm = statistics.median(times)
    print(f"| {name} | {cold * 1e3:.0f} | {warm * 1e3:.0f} | {warm / cold:.2f} | {sizes[20]:.0f} | {sizes[-1]:.0f} |")


def table() -> None:
    print("| an edit of behaviour | cold compile (ms) | save to frame (ms) | ratio | MB after 20 | after 200 |")
    print("|---|---|---|---|---|---|")
    row("`examples/hall.throng`", (BENCH.parent / "examples/hall.throng").read_text())
    if PLAN.exists():
        row("the 676 m plan, 1,000 people", SITE.format(plan=PLAN.resolve()))
