"""The errors that the library raises on purpose."""


class VrpbError(Exception):
    """The base of every error below."""


class InputError(VrpbError, ValueError):
    """Bad input or usage. The message gives the place, the cause and the remedy."""


class ContradictionError(VrpbError):
    """Two results cannot both be true, such as a bound above a valid plan: a defect."""
