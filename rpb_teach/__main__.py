"""``python -m rpb_teach`` is the ``rpb-teach`` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
