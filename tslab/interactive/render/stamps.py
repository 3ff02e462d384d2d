"""The sizes and pixels of recent frames, each kept under a key that settles it."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg

_ROOM = 60  # entries for each panel, which is enough for the last few sets of limits


class Stamps:
    """A renderer, and a memory of fixed size from which the longest unused is dropped."""

    def __init__(self, width: int, height: int, dpi: float, panels: int) -> None:
        self._size, self._room = (width, height, dpi), _ROOM * panels
        self.forget()

    def forget(self) -> None:
        """Start afresh. Matplotlib has its own memory, of the sizes of words, for each renderer."""
        self.renderer: Any = RendererAgg(*self._size)
        self._kept: dict[Hashable, Any] = {}

    def recall(self, key: Hashable, work: Callable[[], Any]) -> Any:
        """The result of the work, which is done only if the key is new."""
        self._kept[key] = found = self._kept.pop(key) if key in self._kept else work()
        if len(self._kept) > self._room:
            del self._kept[next(iter(self._kept))]
        return found

    def paste(self, key: Hashable, draw: Callable[[Any], None]) -> None:
        """Draw by way of a kept picture. A new one is pasted too, so that the two round alike."""
        x, y, pixels = self.recall(key, lambda: self._picture(draw))
        if pixels.size:
            self.renderer.draw_image(self.renderer.new_gc(), x, y, pixels)

    def _picture(self, draw: Callable[[Any], None]) -> tuple[int, int, np.ndarray]:
        """Drawn on the frame's own renderer, since a second would measure every word again."""
        pixels = np.asarray(self.renderer.buffer_rgba())
        so_far = pixels.copy()
        self.renderer.clear()
        draw(self.renderer)
        ink = _crop(pixels[::-1])
        pixels[...] = so_far
        return ink


def _crop(pixels: np.ndarray) -> tuple[int, int, np.ndarray]:
    """The first column and row that hold any ink, and the pixels from there to the last."""
    words, clear = pixels.view("<u4")[:, :, 0], 0xFFFFFF  # the top byte is the opacity
    rows = np.flatnonzero(words.max(axis=1) > clear)
    if not len(rows):
        return 0, 0, np.empty(0)
    band = slice(rows[0], rows[-1] + 1)
    columns = np.flatnonzero(words[band].max(axis=0) > clear)
    return columns[0], rows[0], pixels[band, columns[0] : columns[-1] + 1].copy()
