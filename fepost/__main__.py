"""`python -m fepost`."""

import sys

from fepost.cli import main

if __name__ == "__main__":
    sys.exit(main())
