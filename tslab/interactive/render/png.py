"""Pixels as a PNG, quickly."""

import struct
import zlib

import numpy as np


def encode(rgba: np.ndarray, effort: int = 1) -> bytes:
    """Encode without PNG's row filters. Pillow always tries them, which takes most of its time."""
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 4 * width), dtype=np.uint8)
    rows[:, 1:] = rgba.reshape(height, -1)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.data, effort),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def size(png: bytes) -> tuple[int, int]:
    """Width and height, in pixels."""
    return struct.unpack(">II", png[16:24])
