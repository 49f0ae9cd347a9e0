"""The validation page's figure: simulated beside measured."""

from math import exp
from pathlib import Path

import matplotlib
from crowds import Crowds, corridor_runs, measured_flows
from matplotlib.figure import Figure
from rimea import Rimea, percentiles

COLOURS = {"velocity": "#1f62b5", "grid": "#1fa67a", "social_force": "#ee7a22", "priority": "#d4508f"}


def weidmann(density: float) -> float:
    return max(0.0, 1.34 * (1 - exp(-1.913 * (1 / density - 1 / 5.4))))


def draw(results: dict[str, tuple[Crowds, Rimea]], path: Path) -> None:
    matplotlib.rcParams.update({"font.size": 9, "axes.spines.top": False, "axes.spines.right": False})
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    (doors, corridor), (diagram, ring) = figure.subplots(2, 2)

    points = [(width, flow) for _, width, flow in measured_flows()]
    doors.plot(*zip(*points, strict=True), "s", color="black", label="measured", zorder=5)
    points = [(float(row["density"]), float(row["speed"])) for row in corridor_runs()]
    corridor.errorbar(
        *zip(*points, strict=True), yerr=0.2, fmt="s", color="black", label="measured, ± 0.2 m/s", zorder=5
    )
    densities = [tenths / 10 for tenths in range(3, 61)]
    diagram.plot(densities, [weidmann(density) for density in densities], "--", color="black", label="Weidmann")
    known = {density: speeds for density, speeds in percentiles().items() if 0.2 < density < 2.4}
    slow, median, fast = zip(*known.values(), strict=True)
    ring.fill_between(
        list(known), slow, fast, color="black", alpha=0.12, linewidth=0, label="measured, 10th to 90th percentile"
    )
    ring.plot(list(known), median, "--", color="black", label="measured, median")

    for model, (crowds, rimea) in results.items():
        width = 2.4 if model == "velocity" else 1.1
        curves = (crowds.flows.items(), crowds.corridor, rimea.diagram.items(), rimea.single_file.items())
        for axes, curve in zip((doors, corridor, diagram, ring), curves, strict=True):
            axes.plot([x for x, _ in curve], [y for _, y in curve], marker=".", color=COLOURS[model], linewidth=width)

    doors.set(title="Flow through a passage", xlabel="width (m)", ylabel="people/s")
    corridor.set(title="Five corridor runs", xlabel="density (people/m²)", ylabel="speed (m/s)")
    diagram.set(title="RiMEA 4: a long corridor", xlabel="density (people/m²)", ylabel="speed (m/s)")
    ring.set(title="RiMEA 16: single file", xlabel="density (people/m)", ylabel="speed (m/s)")
    for axes in (doors, corridor, diagram, ring):
        axes.set_ylim(bottom=0)
        axes.legend(frameon=False)
    figure.legend(doors.lines[-len(results) :], list(results), loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=100, metadata={"Software": None})
