"""AMPL's .nl files, and the .sol files that answer them. docs/formats.md gives the conventions."""

from ipm.formats.nl.names import beside
from ipm.formats.nl.reader import Model, read_model, read_nl
from ipm.formats.nl.sol import write_sol

__all__ = ["Model", "beside", "read_model", "read_nl", "write_sol"]
