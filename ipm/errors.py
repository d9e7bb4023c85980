"""The exception and the warning for bad input."""


class InputError(ValueError):
    """The problem, a file or an option is not valid. The message names the cause and the place."""


class InputWarning(UserWarning):
    """The input was interpreted by a convention that its author may not have intended."""
