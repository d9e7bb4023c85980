"""Run problems under several configurations, store the records, and summarise them.

Calling this package calls `ipm.lab.compare.function.compare`, which describes the arguments.
"""

from ipm.lab.callable_package import make_callable

make_callable(__name__)
