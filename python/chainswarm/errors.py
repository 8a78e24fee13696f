"""The program's exit statuses, as exceptions."""


class ChainswarmError(RuntimeError):
    """The program failed."""

    status = 1


class InputError(ChainswarmError, ValueError):
    """A key, a value or a file is wrong. The message gives the remedy."""

    status = 2


class NoSuchName(InputError, KeyError):
    __str__ = InputError.__str__


class StoppedEarly(ChainswarmError):
    """A signal or `walltime` ended the run. `resume` carries it on."""

    status = 3
