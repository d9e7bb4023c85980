"""Search for faster options within a budget, and claim only a gain that a second test confirms.

Calling this package calls `ipm.lab.tune.function.tune`, which describes the arguments.
"""

from ipm.lab.callable_package import make_callable

make_callable(__name__)
