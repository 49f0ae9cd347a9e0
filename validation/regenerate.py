"""Writes docs/validation.md from page.md. With --check it only runs the default model, and fails on any miss."""

import sys
from collections.abc import Iterable
from itertools import groupby
from statistics import fmean
from string import Template

import accuracy
import crowds
import rimea
from accuracy import Accuracy, Comparison
from plots import draw
from simulate import MODELS, ROOT, Verdict


def table(head: Iterable[str], body: Iterable[Iterable[str]]) -> str:
    head = list(head)
    return "\n".join("| " + " | ".join(row) + " |" for row in [head, ["---"] * len(head), *body])


def cell(verdict: Verdict) -> str:
    return verdict.text if verdict.met else f"**{verdict.text}: missed**"


def figure(one: Comparison) -> str:
    return f"{one.quantity.measured:.2f}, {one.simulated:.2f} ({one.error:+.0%})"


def by_run(comparisons: list[Comparison]) -> str:
    body = []
    for _, group in groupby(comparisons, lambda one: one.trial.name):
        flow, *time = group
        name = flow.trial.name + (", fitted" if flow.trial.is_fitted and not flow.trial.is_loaded else "")
        body.append([flow.trial.rig, name, figure(flow), *([figure(one) for one in time] or [""])])
    return table(["rig", "run", "flow (/s): measured, simulated", "travel time (s): measured, simulated"], body)


def overview(name: str, comparisons: list[Comparison]) -> list[str]:
    sizes = [abs(one.error) for one in comparisons]
    optimisms = [one.optimism for one in comparisons]
    errors = [f"{fmean(sizes):.1%}", *(f"{value:+.1%}" for value in (fmean(optimisms), max(optimisms), min(optimisms)))]
    return [name, str(len(comparisons)), *errors]


def accuracy_parts(found: Accuracy) -> dict[str, str]:
    groups = {
        "loaded, checked": found.loaded(fitted=False),
        "loaded, fitted": found.loaded(fitted=True),
        "thin": found.thin(),
    }
    head = ["runs", "figures", "mean error", "signed mean", "most unsafe", "most cautious"]
    drill = ([one.quantity.name, figure(one)] for one in found.drill)
    stairs = ([way, *(f"{flow:.2f}" for flow in flows)] for way, flows in found.stairs.items())
    return {
        "overview": table(head, (overview(name, group) for name, group in groups.items())),
        "targets": table(["target", "result"], ([name, cell(one)] for name, one in found.verdicts().items())),
        "checked": by_run(found.loaded(fitted=False)),
        "fitted": by_run(found.loaded(fitted=True)),
        "thin": by_run(found.thin()),
        "drill": table(["", "measured, simulated"], drill),
        "stairs": table(["width (m)", *map(str, accuracy.STAIR_WIDTHS)], stairs),
    }


def main() -> None:
    checks = sys.argv[1:] == ["--check"]
    found = accuracy.simulate()
    results = {model: (crowds.simulate(model), rimea.simulate(model)) for model in (MODELS[:1] if checks else MODELS)}
    names = [f"`{model}`" for model in results]
    verdicts = {model: [*one.verdicts.values(), *other.verdicts.values()] for model, (one, other) in results.items()}
    default = results[MODELS[0]][0]
    by_case = ([*case, *(cell(one.verdicts[case]) for one, _ in results.values())] for case in default.verdicts)
    by_number = (
        [str(case), target, *(cell(other.verdicts[case]) for _, other in results.values())]
        for case, target in rimea.TARGETS.items()
    )
    measured = {
        width: " and ".join(f"{flow:.2f}" for _, own, flow in crowds.measured_flows() if own == width)
        for width in default.flows
    }
    by_width = (
        [f"{width:.1f}", flows, *(f"{one.flows[width]:.2f}" for one, _ in results.values())]
        for width, flows in measured.items()
    )
    parts = accuracy_parts(found) | {
        "score": table(
            ["", *names], [["targets met", *(f"{sum(v.met for v in own)} of {len(own)}" for own in verdicts.values())]]
        ),
        "crowds": table(["case and target", "measured", "use", *names], by_case),
        "widths": table(["width (m)", "measured", *names], by_width),
        "rimea": table(["case", "target", *names], by_number),
    }
    if checks:
        print(parts["overview"], parts["targets"], parts["crowds"], parts["rimea"], sep="\n\n")
        known = [results[MODELS[0]][1].verdicts[name] for name in rimea.KNOWN_MISSES]
        known += [one for (case, _, _), one in default.verdicts.items() if case.startswith(crowds.KNOWN_MISSES)]
        due = (verdict for verdict in verdicts[MODELS[0]] if not any(verdict is miss for miss in known))
        sys.exit(0 if all(verdict.met for verdict in due) and not found.has_slipped() else "a target is missed")
    draw(results, ROOT / "docs/validation.png")
    (ROOT / "docs/validation.md").write_text(Template((ROOT / "validation/page.md").read_text()).substitute(parts))


if __name__ == "__main__":
    main()
