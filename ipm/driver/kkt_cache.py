"""Reuse the analysis of an LP's or QP's Newton system from one solve to the next."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from typing import NamedTuple

import scipy.sparse as sp

import kkt
from ipm.models.standard_form import StandardForm
from ipm.models.system import overwrite

System = kkt.NewtonSystem[kkt.Diagonals]


class Analysed(NamedTuple):
    system: System
    #: A, and Q if there is one. The system reads their values at each factorisation.
    matrices: list[sp.csc_array]
    #: Everything else that the analysis depends on.
    key: object


class SystemCache:
    """With `keep`, the last system stays open for the next form that fits its pattern."""

    def __init__(self, keep: bool) -> None:
        self._keep = keep
        # A system in use is not in here, so a callback or another thread cannot get the same one.
        self._idle: list[Analysed] = []

    def lend(
        self, form: StandardForm, settings: kkt.Settings, check_time: Callable[[], None]
    ) -> AbstractContextManager[System]:
        if not self._keep or form.blocks:
            return closing(form.analyse(settings, check_time))
        matrices = [form.A] if form.Q is None else [form.A, form.Q]
        bounds = settings.formulation == "unreduced" and form.bounds.columns.tobytes()
        key = [[matrix.shape for matrix in matrices], form.free.tobytes(), bounds, settings]
        for held in self._taken():
            if held.key == key and all(map(overwrite, held.matrices, matrices)):
                held.system.reuse()
                return self._loan(held)
            held.system.close()
        return self._loan(Analysed(form.analyse(settings, check_time), matrices, key))

    def close(self) -> None:
        for held in self._taken():
            held.system.close()

    def _taken(self) -> Iterator[Analysed]:
        with suppress(IndexError):
            while True:
                yield self._idle.pop()

    @contextmanager
    def _loan(self, held: Analysed) -> Iterator[System]:
        """An exception may have left the backend halfway through its work."""
        sound = False
        try:
            yield held.system
            sound = not held.system.choice.failures
        finally:
            if sound:
                self._idle.append(held)
            else:
                held.system.close()
