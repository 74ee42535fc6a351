"""The package's exception and warning classes."""


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause and the remedy."""


class PycimccWarning(UserWarning):
    """Base class of every warning that pycimcc issues."""


class ReliabilityWarning(PycimccWarning):
    """The p-value was computed, but there is a stated reason to doubt it."""


class DegenerateWarning(PycimccWarning):
    """X or Y is constant or fixed by Z: nothing is left to test, and the p-value is 1."""
