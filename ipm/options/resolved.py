"""The objects that the options stand for."""

from __future__ import annotations

import kkt
from ipm.methods import Method
from ipm.methods.selection import built_in
from ipm.options import Options, step_rule
from linsolve.threads import usable_cores


def chosen_method(options: Options, automatic_correctors: int = 0) -> Method:
    asked = options.correctors
    correctors = automatic_correctors if isinstance(asked, str) else asked
    return step_rule(options) or built_in(
        str(options.algorithm), correctors, options.neighbourhood, options.order
    )


def keeps_start(options: Options) -> bool:
    """Every method but the default is there to be studied, from the very point that is given."""
    return options.algorithm not in ("mehrotra", "higher-order")


def kkt_settings(options: Options) -> kkt.Settings:
    threads = options.threads or usable_cores()
    return kkt.Settings(
        options.formulation, options.backend, options.ordering, threads, options.dump_kkt
    )
