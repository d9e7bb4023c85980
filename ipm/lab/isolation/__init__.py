"""Run a function in a process of its own, so that a crash, hang or leak affects one call.

The caller talks to a supervisor, which has the libraries loaded and forks a child for each call.
multiprocessing's fork server would run the caller's main script again, cannot be started by a
daemon such as a Dask worker, and leaves its children running when the caller is killed.
"""

from ipm.lab.isolation.caller import run_isolated
from ipm.lab.isolation.child import set_time_limit
from ipm.lab.isolation.messages import Ending, Outcome

__all__ = ["Ending", "Outcome", "run_isolated", "set_time_limit"]
