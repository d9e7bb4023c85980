"""The units that a problem's data come in, which scaling and the checks of an answer both use."""
