"""Spares a command the searches for garbage that would find next to none."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 1_000_000  # between two searches


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """For work that makes many small objects and keeps them, as loading a library does."""
    usual = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS)
    try:
        yield
    finally:
        gc.freeze()
        gc.unfreeze()  # they now count as old, and the next search passes them by
        gc.set_threshold(*usual)
