"""Solve the Newton system, and choose its formulation and backend."""

from kkt.candidates import FORMULATIONS
from kkt.capabilities import possible_pairs
from kkt.choice import Choice, ChoiceError
from kkt.formulation import Diagonals
from kkt.given import Given
from kkt.settings import Settings
from kkt.strategy import choose, choose_for
from kkt.system import BackendError, NewtonSystem, Overflow

__all__ = [
    "FORMULATIONS",
    "BackendError",
    "Choice",
    "ChoiceError",
    "Diagonals",
    "Given",
    "NewtonSystem",
    "Overflow",
    "Settings",
    "choose",
    "choose_for",
    "possible_pairs",
]
