"""The `wfamax` program, as the package installs it."""

import signal
import sys

from . import _core


def main() -> int:
    # Python's handler would only set a flag that nobody reads while the program runs.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_program(["wfamax", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
