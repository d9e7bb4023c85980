from ipm.driver.outcome import Failure
from ipm.methods.method import Move
from ipm.models.model import Measures

class Progress:
    def __init__(self, negligible: float, pace: float, short_step: float) -> None: ...
    def failure(self, now: Measures, move: Move | None) -> Failure | None: ...
