"""Runs the terapart command that ships inside this package."""

import os
import signal
import sys

from ._library import NATIVE


def main() -> None:
    # Python ignores these two, and the command would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(NATIVE / "bin" / "terapart", ["terapart", *sys.argv[1:]])


if __name__ == "__main__":
    main()
