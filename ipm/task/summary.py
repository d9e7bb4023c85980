"""The two forms in which `ipm solve` prints a run."""

from __future__ import annotations

from dataclasses import asdict

from ipm.explanation.report import as_dict
from ipm.result import Status
from ipm.task.run import Run
from ipm.terminal import printable
from ipm.vertex import report

#: The format of `--json`. Adding a key keeps the version; removing or changing one raises it.
FORMAT, VERSION = "ipmkit-result", 1


def as_text(run: Run) -> str:
    result = run.result
    facts = {
        "status": result.status.value,
        "objective": f"{result.objective:.12g}",
        "iterations": str(result.iterations),
        **({"pivots": str(result.pivots)} if result.pivots else {}),
        **({"dimacs": " ".join(f"{e:.1e}" for e in result.dimacs)} if result.dimacs else {}),
        "message": result.message,
    }
    text = "\n".join(f"{name + ':':12}{printable(fact)}" for name, fact in facts.items())
    if run.task.sensitivity and run.sensitivity is not None:
        text += f"\n\n{run.sensitivity}"
    if run.explanation is not None:
        return f"{text}\n\n{run.explanation}"
    if run.task.explain and result.status != Status.INFEASIBLE:
        return f"{text}\n\nNothing to explain: the problem was not found infeasible."
    return text


def as_object(run: Run) -> dict[str, object]:
    """For JSON."""
    result = run.result
    outcome: dict[str, object] = {
        "format": FORMAT,
        "version": VERSION,
        "status": result.status.value,
        "message": result.message,
        "objective": result.objective,
        "iterations": result.iterations,
        **({"pivots": result.pivots} if result.pivots else {}),
        "residuals": result.residuals._asdict(),
        **({"dimacs": result.dimacs} if result.dimacs else {}),
        "timings": result.timings,
        "kkt": asdict(result.kkt),
    }
    if run.explains:
        outcome["explanation"] = None if run.explanation is None else as_dict(run.explanation)
    if run.task.sensitivity:
        outcome["sensitivity"] = run.sensitivity and report.as_dict(run.sensitivity)
    return outcome
