"""The quick way through a long text that holds nothing but numbers."""

import io
import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from engine.arrays import Floats

_BLOCK = 4_000_000  # characters


def line_end(text: str, at: int, last: int) -> int:
    end = text.find("\n", at, last)
    return last if end < 0 else end


def number_blocks(
    text: str, start: int, last: int, mark: str | None
) -> Iterator[tuple[Floats, int]]:
    """Each block with where it ends, up to the first that holds anything else."""
    threads = min(os.cpu_count() or 1, 4)
    ahead: deque[tuple[Future[Floats | None], int]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        while ahead or start < last:
            while start < last and len(ahead) <= threads:
                end = line_end(text, start + _BLOCK, last)
                ahead.append((pool.submit(_numbers, text[start : end + 1], mark), end))
                start = end + 1
            block, end = ahead.popleft()
            if (numbers := block.result()) is None:
                return
            yield numbers, end


def _numbers(block: str, mark: str | None) -> Floats | None:
    """NaN is an empty cell. No mark means spaces."""
    if len(block) < _BLOCK / 20:  # not worth pandas' import
        return None
    import pandas as pd

    try:
        frame = pd.read_csv(
            io.BytesIO(block.encode()),
            sep=mark or r"\s+",
            header=None,
            dtype=float,
            quoting=3,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=["", "NA", "NaN", "nan"] if mark else [""],
            low_memory=False,
        )
    except ValueError:
        return None
    numbers: Floats = frame.to_numpy(dtype=np.float64)
    return numbers
