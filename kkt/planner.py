"""Order a formulation's matrix, rank the backends for it, and open the best plan."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from kkt import costs
from kkt.candidates import Candidate
from kkt.capabilities import Backends
from kkt.choice import Choice, ChoiceError
from kkt.dump import Dumped
from kkt.formulation import Formulation
from kkt.prediction import Prediction, predict
from kkt.settings import Settings
from kkt.system import NewtonSystem
from linsolve import Analysis, Backend, Ordering, PluginError, analyse
from linsolve.orderings import is_available


class Plan(NamedTuple):
    candidate: Candidate
    formulation: Formulation[Any]
    analysis: Analysis
    predictions: list[Prediction]  # one for each backend allowed, the best first
    backends: list[type[Backend]]  # in the same order

    @property
    def seconds(self) -> float:
        return self.predictions[0].iteration

    def figures(self) -> dict[str, float]:
        name = self.candidate.name
        return {
            f"{name}_factor_nonzeros": self.analysis.nonzeros,
            f"{name}_flops": self.analysis.flops,
            f"{name}_seconds": self.seconds,
        }


class Planner(NamedTuple):
    settings: Settings
    check_time: Callable[[], None]

    def plan(
        self,
        option: Candidate,
        built: Formulation[Any],
        able: Backends,
        ordering: str | Ordering | None = None,
    ) -> Plan:
        self.check_time()
        ordering = ordering or self.settings.ordering
        if ordering == "auto":
            ordering = "natural" if nearly_full(built) else next(iter(costs.ORDERINGS))
        try:
            analysis = analyse(built.pattern, ordering)
        except (PluginError, ImportError) as error:
            raise ChoiceError(str(error)) from error
        ranked = predict(option, able, analysis.nonzeros, analysis.flops, self.settings.threads)
        return Plan(option, built, analysis, ranked, [able[each.backend] for each in ranked])

    def reordered(self, best: Plan) -> Plan:
        """Try each further ordering whose expected saving exceeds its cost."""
        if self.settings.ordering != "auto" or nearly_full(best.formulation):
            return best
        able = {each.name: each for each in best.backends}
        for name in list(costs.ORDERINGS)[1:]:
            if worth_trying(name, best):
                other = self.plan(best.candidate, best.formulation, able, name)
                best = min(best, other, key=lambda each: each.seconds)
        return best

    def open(
        self, plan: Plan, reason: str, figures: dict[str, float], correctors: int
    ) -> NewtonSystem[Any]:
        names = plan.candidate.name, plan.predictions[0].backend, plan.analysis.ordering
        built = (
            Dumped(plan.formulation, self.settings.dump) if self.settings.dump else plan.formulation
        )
        choice = Choice(*names, reason, figures)
        return NewtonSystem(
            built, plan.analysis, plan.backends, self.settings.threads, choice, correctors
        )


def nearly_full(built: Formulation[Any]) -> bool:
    """Whether there is too little fill left for an ordering to save."""
    pattern = built.pattern
    full = pattern.size * (pattern.size + 1) / 2 if pattern.symmetric else pattern.size**2
    return pattern.kind != "quasidefinite" and pattern.nonzeros > costs.NEARLY_FULL * full


def worth_trying(ordering: str, best: Plan) -> bool:
    rates, pattern = costs.ORDERINGS[ordering], best.formulation.pattern
    expected = rates.gain * costs.TYPICAL_ITERATIONS * best.predictions[0].factor
    price = costs.ANALYSIS_CALL + rates.column * pattern.size + rates.entry * pattern.nonzeros
    return expected > price and best.backends[0].uses_permutation and is_available(ordering)
