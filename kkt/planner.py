"""Order a formulation's matrix, rank the backends for it, and open the best plan."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from kkt import costs
from kkt.candidates import Candidate
from kkt.capabilities import Backends
from kkt.choice import TWO_ENDS, Choice, ChoiceError
from kkt.dump import Dumped
from kkt.formulation import Formulation
from kkt.prediction import Prediction, predict
from kkt.settings import Settings
from kkt.system import NewtonSystem
from linsolve import Analysis, Backend, Ordering, PluginError, analyse
from linsolve.analysis import with_two_ends
from linsolve.orderings import is_available
from linsolve.threads import team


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
        """Try, side by side, the further orderings whose expected saving exceeds their cost."""
        if self.settings.ordering != "auto" or nearly_full(best.formulation):
            return best
        threads = self.settings.threads
        further = [name for name in list(costs.ORDERINGS)[1:] if pays(name, best, best.seconds)]
        if not further:  # even if the whole iteration were at stake
            return best
        able, at_stake = {each.name: each for each in best.backends}, fill_seconds(best, threads)
        trials = [
            partial(self.plan, best.candidate, best.formulation, able, name)
            for name in further
            if pays(name, best, at_stake) and is_available(name)
        ]
        # METIS keeps the GIL, so it overlaps only with an ordering that has started before it.
        others = team(threads).side_by_side(trials[::-1])
        return min([best, *others[::-1]], key=lambda each: each.seconds)

    def for_threads(self, plan: Plan) -> Analysis:
        """A model over many periods has a chain for a tree, which keeps only one thread busy."""
        best, settings = plan.predictions[0], self.settings
        threaded = settings.threads > 1 and best.backend in costs.THREADED
        if settings.ordering != "auto" or not threaded or best.factor < costs.SHARED_FACTOR:
            return plan.analysis
        return with_two_ends(plan.formulation.pattern, plan.analysis, costs.CHAIN_SHARE)

    def open(
        self, plan: Plan, reason: str, figures: dict[str, float], correctors: int
    ) -> NewtonSystem[Any]:
        if (analysis := self.for_threads(plan)) is not plan.analysis:
            plan, reason = plan._replace(analysis=analysis), f"{reason} {TWO_ENDS}"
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


def fill_seconds(plan: Plan, threads: int) -> float:
    """How much shorter an iteration would be if the factor had no fill."""
    pattern, actual = plan.formulation.pattern, plan.predictions[0]
    flops = pattern.nonzeros**2 / max(pattern.size, 1)
    ideal = predict(plan.candidate, [actual.backend], pattern.nonzeros, flops, threads)[0]
    return (actual.iteration - ideal.iteration) / plan.candidate.penalty


def pays(ordering: str, best: Plan, at_stake: float) -> bool:
    """Whether the ordering is worth trying, if fill takes this long in each iteration."""
    rates, pattern = costs.ORDERINGS[ordering], best.formulation.pattern
    price = costs.ANALYSIS_CALL + rates.column * pattern.size + rates.entry * pattern.nonzeros
    saving = rates.gain * costs.TYPICAL_ITERATIONS * at_stake
    return saving > price and best.backends[0].uses_permutation
