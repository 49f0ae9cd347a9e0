"""Runs Throng for the benchmarks."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).parent
THRONG = BENCH.parent / "target" / "release" / "throng"
CORES = os.cpu_count() or 1
PLAN = Path(os.environ.get("THRONG_DATA", "")) / "plans/wkt/SiB2023_entrance_jupedsim.wkt"
NO_CACHE = {**os.environ, "THRONG_CACHE": ""}


@dataclass(frozen=True)
class Speed:
    """Stepping alone: no compiling, placing or recording."""

    agent_steps: int
    seconds: float
    step: float

    @property
    def steps_per_second(self) -> float:
        return self.agent_steps / self.seconds

    @property
    def nanoseconds(self) -> float:
        return 1e9 / self.steps_per_second

    @property
    def person_seconds_per_second(self) -> float:
        return self.steps_per_second * self.step


def throng(*arguments: str | Path) -> None:
    done = subprocess.run([THRONG, *arguments], check=False, stdout=subprocess.DEVNULL, env=NO_CACHE)
    # A run that is cut short misses its expectations, which is status 1.
    if done.returncode not in (0, 1):
        done.check_returncode()


def measured(*arguments: str | Path) -> tuple[float, int]:
    """The seconds that a command takes, and its peak resident memory in bytes."""
    began, peak = time.perf_counter(), 0
    with subprocess.Popen([THRONG, *arguments], stdout=subprocess.DEVNULL, env=NO_CACHE) as process:
        # The figure that the system gives at the end would count this interpreter too.
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text().splitlines()
            peak = max([peak, *(1024 * int(line.split()[1]) for line in status if line.startswith("VmHWM"))])
            time.sleep(0.01)
    if process.returncode > 1:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - began, peak


def timing(script: Path, threads: int, *arguments: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        throng("run", script, "-o", folder, "--no-record", "--threads", str(threads), *arguments)
        figures: dict[str, float] = json.loads((Path(folder) / "timing.json").read_text())
        return figures


def speeds_in_turn(cases: list[tuple[Path, int, list[str]]], rounds: int = 3) -> list[Speed]:
    """The median for each script, thread count and arguments. They take turns, so that a slow spell hits all alike."""
    runs = [[timing(script, threads, *arguments) for script, threads, arguments in cases] for _ in range(rounds)]
    speeds = [[Speed(int(run["agent_steps"]), run["simulate_seconds"], run["step"]) for run in row] for row in runs]
    return [sorted(own, key=lambda speed: speed.nanoseconds)[rounds // 2] for own in zip(*speeds, strict=True)]


def throng_speed(script: str, threads: int, *arguments: str) -> Speed:
    return speeds_in_turn([(BENCH / script, threads, list(arguments))])[0]


def threads_label(threads: int) -> str:
    return f"{threads} thread{'s' * (threads > 1)}"
