"""The failures that `wf` expects. Each message names the cause and the remedy."""

INTERRUPTED = 130  # the exit status after Ctrl-C or SIGTERM
OUT_OF_MEMORY = "there is not enough memory; lower lagrangian.nodes or levelset.cells"


class WfError(Exception):
    """An expected failure, which the command line reports without a traceback."""

    exit_status: int


class InputError(WfError, ValueError):
    """A case, an outline or an argument cannot be used."""

    exit_status = 2


class NumericalError(WfError, ArithmeticError):
    """A scheme cannot go on and still give a curve to be trusted."""

    exit_status = 3


class OutputError(WfError, OSError):
    """Results cannot be written."""

    exit_status = 4
