"""``python -m tslab``, for when the ``tslab`` command is not on the PATH."""

import sys

from tslab.cli import main

if __name__ == "__main__":
    sys.exit(main())
