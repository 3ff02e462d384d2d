"""Word of long work, on standard error."""

import sys
import time

_PATIENCE = 4.0  # seconds of work between two lines in a log


class Progress:
    """Call it with each stage. A terminal gets one line that changes, and a log a line at times."""

    def __init__(self) -> None:
        self.live, self.width = sys.stderr.isatty(), 0
        self.due = time.process_time() + _PATIENCE

    def __call__(self, stage: str) -> None:
        line = f"tslab: {stage} ..."
        if self.live:
            self._show(line)
        elif time.process_time() >= self.due:
            print(line, file=sys.stderr, flush=True)
            self.due = time.process_time() + _PATIENCE

    def _show(self, line: str) -> None:
        print("\r" + line.ljust(self.width), end="\r", file=sys.stderr, flush=True)
        self.width = len(line)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self.width:
            self._show("")
