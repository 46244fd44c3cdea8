"""The `flatmc` command, also as `python -m flatmc`."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command, which ends the process with its exit code."""
    # The command handles Ctrl-C itself, unless its parent ignores the signal.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.run_command(["flatmc", *sys.argv[1:]])


if __name__ == "__main__":
    main()
