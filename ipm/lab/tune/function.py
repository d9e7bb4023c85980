"""`ipm tune` as a function."""

from __future__ import annotations

import os
from math import inf
from numbers import Real
from typing import Any

from ipm.errors import InputError
from ipm.lab.compare.given import given_inputs, require_names
from ipm.lab.tune.bench import Bench
from ipm.lab.tune.report import findings
from ipm.lab.tune.space import changes
from ipm.lab.tune.tuning import tune_inputs
from ipm.options import Options
from ipm.options.config import read_config
from ipm.terminal import tell

__all__ = ["tune"]


def tune(
    problems: object,
    budget: float,
    *,
    config: Options | str | os.PathLike[str] | None = None,
    quiet: bool = False,
    **fixed: Any,
) -> dict[str, Any]:
    """Search for the options that solve these problems fastest, within `budget` seconds.

    Call it as `ipm.lab.tune`. `problems` is as for `compare`. The search starts from `config`, and
    an option given as a keyword is held fixed. The dictionary that it returns has these keys:

    - `options`: keywords for `ipm.solve`, without those at their defaults.
    - `changed` and `gain`: what was changed and the confirmed speed-up, or `{}` and None.
    - `dropped`, `untested`: changes that gained nothing, and those there was no time to test.
    - `searched`, `held_out`, `left_out`: the problems, the last with the reasons.
    - `trials`, and `findings`, the lines that `ipm tune` prints.
    """
    if not (isinstance(budget, Real) and 0 < budget < inf):
        raise InputError(f"budget must be a number of seconds > 0, not {budget!r}")
    bench = Bench(float(budget), (lambda line: None) if quiet else tell)
    if not isinstance(config, Options):
        config = Options() if config is None else Options(**read_config(config))
    start = dict(vars(config.replace(**fixed)))
    require_names(start.items())
    tuning = tune_inputs(bench, given_inputs(problems), start, fixed)
    if not tuning.searched:
        reasons = "; ".join(f"{file}: {reason}" for file, reason in tuning.left_out.items())
        raise InputError(f"no problem was solved, so nothing was tuned. {reasons}")
    changed = changes(tuning.settings, start)
    return {
        "options": changes(tuning.settings, {}),
        "changed": changed,
        "gain": tuning.race.gain if changed and tuning.race else None,
        "dropped": tuning.dropped,
        "untested": tuning.untested,
        "searched": tuning.searched,
        "held_out": tuning.held_out,
        "left_out": tuning.left_out,
        "trials": tuning.trials,
        "findings": findings(tuning),
    }
