"""The record of how a Newton system is solved, and why."""

from __future__ import annotations

from dataclasses import dataclass, field


class ChoiceError(ValueError):
    """What was asked for cannot be done: a formulation with a backend, an ordering, or a dump."""


@dataclass(frozen=True)
class Choice:
    formulation: str
    backend: str
    ordering: str  # "internal" where the backend orders for itself
    reason: str
    #: What the choice rests on, such as `dense_columns` or `normal_flops`.
    figures: dict[str, float] = field(default_factory=dict)
    #: What went wrong with each backend that was given up for the next.
    failures: tuple[str, ...] = ()


TITLES = {
    "normal": "Normal equations",
    "bordered": "Bordered normal equations",
    "augmented": "Augmented system",
    "dual": "Dual normal equations",
    "unreduced": "Unreduced system",
}
TWO_ENDS = "The elimination tree was a chain, so two threads start from its ends."


def reason(
    formulation: str, allowed: list[str], backend: str, forced: bool, figures: dict[str, float]
) -> str:
    """A sentence on why this formulation was chosen, and one on the backend."""
    if not figures["columns"] and not figures["rows"]:
        return "Nothing is left to factor."
    others = [each for each in allowed if each != formulation]
    rivals = {each: figures[key] for each in others if (key := f"{each}_seconds") in figures}
    if not others:
        why = "the only formulation that the options allow"
    elif rivals:
        rival = min(rivals, key=rivals.__getitem__)
        ratio = rivals[rival] / figures[f"{formulation}_seconds"]
        why = f"predicted {ratio:.1f} times as fast as the {TITLES[rival].lower()}"
    else:
        why = "cheap enough that no other formulation was worth analysing"
    return (
        f"{TITLES[formulation]}: {why}, with {figures['dense_columns']} dense and "
        f"{figures['free_columns']} free columns. "
        + backend_reason(backend, forced, figures[f"{formulation}_flops"])
    )


def backend_reason(backend: str, forced: bool, flops: float) -> str:
    why = "as requested" if forced else f"predicted fastest for a factor of {flops:.2g} flops"
    return f"Backend {backend}, {why}."
