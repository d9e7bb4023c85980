"""A left-looking supernodal LDLᵀ with static pivots.

`_grouping` finds the supernodes, `schedule` shares them among threads, and `_layout` lays out the
factor as `structure.h` describes. `_numeric` factors, with the kernels of `factor_panels.h` and
`update.h`. `_solves` solves, with those of `substitute_panels.h` and `substitute_panel.h`.
"""
