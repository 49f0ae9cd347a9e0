"""How far the default model is from the runs on their true rigs, the office drill, and published stair flows."""

from dataclasses import dataclass
from statistics import fmean

from rigs import Quantity, Trial, drill, trials
from simulate import MODELS, SEEDS, Verdict, each, mean, run

MEAN_ERROR = 0.07
WORST_ERROR = 0.15
DRILL_ERROR = 0.1
# The default model misses those three, and the page says so. A check fails if it slips past these.
MEAN_ERROR_HELD = 0.095
WORST_ERROR_HELD = 0.4
DRILL_ERROR_HELD = 0.11
STAIR_WIDTHS = (0.8, 1.0, 1.2, 1.6, 2.0, 2.4)
# The published greatest flows, in people a second for each metre of width.
STAIR_FLOWS = (1.0, 1.25)


@dataclass(frozen=True)
class Comparison:
    trial: Trial
    quantity: Quantity
    simulated: float

    @property
    def error(self) -> float:
        return self.simulated / self.quantity.measured - 1

    @property
    def optimism(self) -> float:
        """The error, positive on the unsafe side: too many pass, or they take too little time."""
        return self.error if self.quantity.is_flow else -self.error


@dataclass(frozen=True)
class Accuracy:
    runs: list[Comparison]
    drill: list[Comparison]
    # The flow for each metre, by direction and then at each of STAIR_WIDTHS.
    stairs: dict[str, list[float]]

    def loaded(self, *, fitted: bool) -> list[Comparison]:
        return [one for one in self.runs if one.trial.is_loaded and one.trial.is_fitted == fitted]

    def thin(self) -> list[Comparison]:
        return [one for one in self.runs if not one.trial.is_loaded]

    def has_slipped(self) -> bool:
        loaded = [abs(one.error) for one in self.runs if one.trial.is_loaded]
        least, most = STAIR_FLOWS
        return (
            fmean(loaded) > MEAN_ERROR_HELD
            or max(loaded) > WORST_ERROR_HELD
            or any(abs(one.error) > DRILL_ERROR_HELD for one in self.drill)
            or any(not least <= flow <= most for flows in self.stairs.values() for flow in flows)
        )

    def verdicts(self) -> dict[str, Verdict]:
        loaded = [abs(one.error) for one in self.runs if one.trial.is_loaded]
        late = max(abs(one.error) for one in self.drill)
        flows = [flow for flows in self.stairs.values() for flow in flows]
        least, most = STAIR_FLOWS
        return {
            f"loaded runs: mean error to {MEAN_ERROR:.0%}": Verdict(
                f"{fmean(loaded):.1%}", fmean(loaded) <= MEAN_ERROR
            ),
            f"loaded runs: no error over {WORST_ERROR:.0%}": Verdict(f"{max(loaded):.1%}", max(loaded) <= WORST_ERROR),
            f"office drill: each time within {DRILL_ERROR:.0%}": Verdict(f"{late:.1%}", late <= DRILL_ERROR),
            f"stairs: {least} to {most} people a second for each metre": Verdict(
                f"{min(flows):.2f} to {max(flows):.2f}", least <= min(flows) and max(flows) <= most
            ),
        }


def compare(trial: Trial) -> list[Comparison]:
    runs = [trial.simulate(MODELS[0], seed) for seed in SEEDS]
    return [Comparison(trial, quantity, fmean(map(quantity.of, runs))) for quantity in trial.quantities]


def stair_flows(rise: float) -> list[float]:
    def flow(width: float) -> float:
        runs = [run("validation/measured/flight.throng", MODELS[0], seed, width=width, rise=rise) for seed in SEEDS]
        return mean(runs, "measures.end.flow") / width

    return each(flow, STAIR_WIDTHS)


def simulate() -> Accuracy:
    runs = [one for comparisons in each(compare, trials()) for one in comparisons]
    return Accuracy(runs, compare(drill()), {"up": stair_flows(3), "down": stair_flows(-3)})
