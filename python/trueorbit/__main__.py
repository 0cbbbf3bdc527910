"""`python -m trueorbit` is the `trueorbit` program, for when pip's scripts are not on the PATH."""

import sys

from _trueorbit_program import main

if __name__ == "__main__":
    sys.exit(main())
