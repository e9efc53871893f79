"""Pixels as the bytes of a PNG file."""

import struct
import zlib

import numpy as np

from ...base.arrays import Array

PNG_START = b"\x89PNG\r\n\x1a\n"
_EFFORT = 3
_FROM_ABOVE = 2
"""The filter that stores each row as its difference from the one before."""


def png_bytes(pixels: Array) -> bytes:
    """``pixels`` is (height, width, 3) sRGB bytes, with the top row first."""
    height, width, _ = pixels.shape
    rows = np.full((height, 1 + 3 * width), _FROM_ABOVE, np.uint8)
    rows[:, 1:] = pixels.reshape(height, -1)
    rows[1:, 1:] -= pixels[:-1].reshape(height - 1, 3 * width)
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes(), _EFFORT), b"IEND"
    return PNG_START + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )
