"""The program's exit statuses, as exceptions."""


class ChainswarmError(RuntimeError):
    """The program failed."""


class InputError(ChainswarmError, ValueError):
    """A key, a value or a file is wrong. The message gives the remedy."""


class StoppedEarly(ChainswarmError):
    """A signal or `walltime` ended the run. `resume` carries it on."""
