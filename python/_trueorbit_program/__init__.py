"""Starts the `trueorbit` program.

It stands outside the package, as that imports NumPy, which takes longer than most commands and
starts a thread for each core.
"""

import signal
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec


def main() -> int:
    # Python's own settings would hold Ctrl-C back until the command ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGXFSZ"):
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)

    package = find_spec("trueorbit")
    spec = package and PathFinder.find_spec("trueorbit._native", package.submodule_search_locations)
    if spec is None or spec.loader is None:
        sys.exit(
            "error: the trueorbit package is damaged, or another module hides it: reinstall it"
        )
    native = module_from_spec(spec)
    spec.loader.exec_module(native)
    status: int = native.run_program(sys.argv)
    return status
