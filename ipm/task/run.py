"""Read a problem, solve it, and make the files and analyses that were asked for."""

from __future__ import annotations

from dataclasses import dataclass
from time import perf_counter
from typing import cast

import ipm
from ipm.driver.monitor import Callback
from ipm.errors import InputError
from ipm.explanation.report import Explanation
from ipm.explanation.search import explain_result
from ipm.formats.detection import is_workbook
from ipm.formats.solution import write_solution
from ipm.options import Options
from ipm.problems import Program
from ipm.problems.conic import ConicProgram
from ipm.result import Result, Status
from ipm.terminal import tell
from ipm.vertex.report import Sensitivity
from ipm.vertex.sensitivity import linear

#: The flags that need an optimal basis.
VERTEX_FLAGS = "sensitivity", "write_sensitivity", "write_basis"
#: The flags that need the rows and columns of an LP or QP.
PROGRAM_FLAGS = *VERTEX_FLAGS, "explain"


@dataclass(frozen=True, kw_only=True)
class Task:
    """The fields are named as the flags of `ipm solve`."""

    file: str
    title: str  # of the plot
    sheet: str | None = None
    start: str | None = None
    outputs: tuple[str, ...] = ()
    write_basis: str | None = None
    write_sensitivity: str | None = None
    plot: str | None = None
    sensitivity: bool = False
    #: None explains if the problem allows it.
    explain: bool | None = False

    def given(self, *names: str) -> str:
        """The given flags among `names`, joined by "and"."""
        given = (name for name in names if getattr(self, name) not in (None, False))
        return " and ".join("--" + name.replace("_", "-") for name in given)


class Run:
    """Reads the task's files, and refuses flags that do not suit the problem."""

    result: Result
    explanation: Explanation | None = None
    sensitivity: Sensitivity | None = None
    #: Whether a flag that needs an optimal basis had none.
    skipped = False

    def __init__(self, task: Task) -> None:
        self.task = task
        self._problem = problem = ipm.read(task.file, sheet=task.sheet)
        self._program = cast(Program, problem)  # wherever one of PROGRAM_FLAGS is given
        if isinstance(problem, ipm.SDP) and (idle := task.given(*PROGRAM_FLAGS, "start")):
            raise InputError(f"{task.file} holds an SDP, which does not support {idle}")
        if isinstance(problem, ConicProgram) and (idle := task.given(*PROGRAM_FLAGS)):
            raise InputError(f"{task.file} holds a conic program, which does not support {idle}")
        self.explains = isinstance(problem, Program) if task.explain is None else task.explain
        self._vertex_flags = task.given(*VERTEX_FLAGS)
        if self._vertex_flags:
            linear(problem, self._vertex_flags)
        self._start = None if task.start is None else ipm.read_start(self._program, task.start)
        if isinstance(self._start, ipm.Basis):
            linear(problem, "a start from a basis")

    def solve(self, options: Options, callback: Callback | None = None) -> None:
        self._options = options.replace(crossover=True) if self._vertex_flags else options
        self._deadline = perf_counter() + options.time_limit
        self.result = ipm.solve(self._problem, self._options, start=self._start, callback=callback)

    def follow_up(self) -> None:
        """If this raises, the result and the analyses so far still stand."""
        for path in self.task.outputs:
            self._write_output(path)
        if self.task.plot is not None:
            self._plot(self.task.plot)
        if self.explains and self.result.status == Status.INFEASIBLE:
            self.explanation = explain_result(self._program, self.result, self._options)
        if self._vertex_flags and (obstacle := self._use_vertex()):
            tell(f"ipm: skipped {self._vertex_flags}: {obstacle}")
            self.skipped = True

    def _write_output(self, path: str) -> None:
        problem, task = self._problem, self.task
        if isinstance(problem, Program) and is_workbook(path):
            from ipm.formats.workbook.writer import write_solved

            write_solved(task.file, task.sheet, problem, self.result, path)
        else:
            write_solution(problem, self.result, path)

    def _plot(self, path: str) -> None:
        from ipm.lab import plots
        from ipm.lab.convergence import draw_convergence

        plots.save(draw_convergence(self.result, self._options.tolerance, self.task.title), path)
        if self._options.verbose:
            tell(f"Wrote the convergence plot to {path}.")

    def _use_vertex(self) -> str | None:
        """Write the basis and the sensitivity report as requested, or return why that failed."""
        problem, result, task = self._program, self.result, self.task
        if result.status != Status.OPTIMAL or result.basis is None:
            return "the solve did not end at an optimal basis"
        if task.write_basis is not None:
            ipm.write_basis(problem, result.basis, task.write_basis)
        if task.sensitivity or task.write_sensitivity is not None:
            try:
                left = max(self._deadline - perf_counter(), 0.0)
                self.sensitivity = ipm.sensitivity(problem, result, time_limit=left)
            except ArithmeticError as error:
                return str(error)
            if task.write_sensitivity is not None:
                self.sensitivity.write_csv(task.write_sensitivity)
        return None
