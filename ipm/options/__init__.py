"""The solver's settings: declared in `declared`, validated by `domains`, stored by `config`."""

from ipm.options.options import Options, step_rule

__all__ = ["Options", "step_rule"]
