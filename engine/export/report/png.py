"""Packs a drawing's pixels as a PNG. Pillow tries five filters on each row, and takes longer than
the drawing did; on a plot, the difference from the row above does nearly as well."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGB, _FROM_ABOVE, _BY_THE_METRE = 2, 2, 1  # the format's codes
_EFFORT = 3  # the most at which zlib keeps to its quick search


def png(pixels: NDArray[np.uint8], dpi: int) -> bytes:
    """Of (rows, columns, RGBA), all opaque. Other threads can run for nearly all of its time."""
    height, width, _ = pixels.shape
    rows = np.empty((height, 1 + 3 * width), np.uint8)
    rows[:, 0], rows[0, 1:] = _FROM_ABOVE, pixels[0, :, :3].ravel()
    for k in range(3):
        np.subtract(pixels[1:, :, k], pixels[:-1, :, k], out=rows[1:, 1 + k :: 3])
    dots = round(dpi / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, _RGB, 0, 0, 0),
        b"pHYs": struct.pack(">IIB", dots, dots, _BY_THE_METRE),
        b"IDAT": zlib.compress(rows.data, _EFFORT),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in chunks.items()
    )
