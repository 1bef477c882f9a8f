"""The `heurikit` command."""

import signal
import sys
import sysconfig
from pathlib import Path

from . import _heurikit


def main() -> None:
    """Runs the command line, and exits with its status."""
    # Python's handler would put Ctrl-C off until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    script = Path(sysconfig.get_path("scripts"), "heurikit") if __name__ == "__main__" else Path(sys.argv[0])
    sys.exit(_heurikit.main(script.absolute(), sys.argv[1:]))


if __name__ == "__main__":
    main()
