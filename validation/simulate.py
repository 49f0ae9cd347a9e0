"""Runs scenarios for the validation, and reads the measurements."""

import csv
import json
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
MODELS = ("velocity", "grid", "social_force", "priority")
SEEDS = range(1, 6)
# Holds the tables of starts, and the layers that runs of one rig share.
SCRATCH = tempfile.TemporaryDirectory()

Item = TypeVar("Item")
Result = TypeVar("Result")


class Refused(Exception):
    """The script does not compile under this model."""


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]
    # Each person's id, x and y, by the time of the frame; empty unless it was asked for.
    frames: dict[float, list[tuple[int, float, float]]]

    def __getitem__(self, path: str) -> float:
        """A figure by its keys; 0 if there was nothing to measure."""
        value: Any = self.summary
        for key in path.split("."):
            value = value[key]
        return float(value or 0)

    @property
    def holds(self) -> bool:
        return all(verdict["holds"] for verdict in self.summary["expectations"])


@dataclass(frozen=True)
class Verdict:
    """One cell of a table: what came out, and whether that meets the target."""

    text: str
    met: bool


def seeds_for(model: str) -> range:
    """The other models are slower, and are shown only for comparison."""
    return SEEDS if model == MODELS[0] else range(1, 2)


def data(name: str) -> Path:
    return Path(os.environ["THRONG_DATA"]).resolve() / name


def rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def starts_file(people: list[dict[str, str]]) -> Path:
    """A table for a spawn's `from`, which lasts until the program ends."""
    with tempfile.NamedTemporaryFile("w", suffix=".csv", dir=SCRATCH.name, delete=False) as file:
        writer = csv.DictWriter(file, list(people[0]))
        writer.writeheader()
        writer.writerows(people)
    return Path(file.name)


def run(script: str, model: str, seed: int = 1, *, tracks: bool = False, **params: object) -> Run:
    """The param `tuning`, if there is one, holds keys for `velocity { }`."""
    tuning = params.pop("tuning", None)
    throng = os.environ.get("THRONG", ROOT / "target/debug/throng")
    settings = [f"--set={name}={value}" for name, value in {"movement": model, **params}.items()]
    with tempfile.TemporaryDirectory() as folder:
        path = ROOT / script
        if isinstance(tuning, dict):
            keys = ", ".join(f"{key}: {value:.5f}" for key, value in tuning.items())
            path = Path(folder) / "tuned.throng"
            path.write_text(f'include "{ROOT / script}"\nvelocity {{ {keys} }}\n')
        command = [throng, "run", path, "-o", folder, f"--seed={seed}", "--threads=1", *settings]
        command.append("--export=csv" if tracks else "--no-record")
        done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, "THRONG_CACHE": SCRATCH.name})
        if done.returncode > 1:
            raise (Refused if done.returncode == 2 else RuntimeError)(f"{script} under {model}:\n{done.stderr}")
        frames: dict[float, list[tuple[int, float, float]]] = {}
        for line in (Path(folder) / "trajectories.csv").read_text().splitlines()[1:] if tracks else []:
            person, time, x, y, _ = line.split(",", 4)
            frames.setdefault(float(time), []).append((int(person), float(x), float(y)))
        return Run(json.loads((Path(folder) / "summary.json").read_text()), frames)


def each(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    with ThreadPoolExecutor(int(os.environ.get("JOBS", os.cpu_count() or 1))) as pool:
        return list(pool.map(work, items))


def mean(runs: list[Run], path: str) -> float:
    return fmean(one[path] for one in runs)
