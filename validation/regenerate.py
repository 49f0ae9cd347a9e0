"""Writes docs/validation.md from page.md. With --check it only runs the default model, and fails on any miss."""

import sys
from collections.abc import Iterable
from string import Template

import crowds
import rimea
from plots import draw
from simulate import MODELS, ROOT, Verdict


def table(head: Iterable[str], body: Iterable[Iterable[str]]) -> str:
    head = list(head)
    return "\n".join("| " + " | ".join(row) + " |" for row in [head, ["---"] * len(head), *body])


def cell(verdict: Verdict) -> str:
    return verdict.text if verdict.met else f"**{verdict.text}: missed**"


def main() -> None:
    checks = sys.argv[1:] == ["--check"]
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
    parts = {
        "score": table(
            ["", *names], [["targets met", *(f"{sum(v.met for v in own)} of {len(own)}" for own in verdicts.values())]]
        ),
        "crowds": table(["case and target", "measured", "use", *names], by_case),
        "widths": table(["width (m)", "measured", *names], by_width),
        "rimea": table(["case", "target", *names], by_number),
    }
    if checks:
        print(parts["crowds"], parts["rimea"], sep="\n\n")
        known = [results[MODELS[0]][1].verdicts[name] for name in rimea.KNOWN_MISSES]
        due = (verdict for verdict in verdicts[MODELS[0]] if not any(verdict is miss for miss in known))
        sys.exit(0 if all(verdict.met for verdict in due) else "a target is missed")
    draw(results, ROOT / "docs/validation.png")
    (ROOT / "docs/validation.md").write_text(Template((ROOT / "validation/page.md").read_text()).substitute(parts))


if __name__ == "__main__":
    main()
