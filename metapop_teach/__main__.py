"""``python -m metapop_teach`` is the `metapop-teach` command."""

import sys

from metapop_teach.cli import main

if __name__ == "__main__":
    sys.exit(main())
