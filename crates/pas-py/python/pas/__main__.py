"""The `pas` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command line, with Ctrl-C as the system gave it to this process."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(sys.argv))


if __name__ == "__main__":
    main()
