"""The weights at some of a run's epochs, to show how its fit came about."""

from dataclasses import dataclass

from engine.arrays import Floats, Integers

MOST_WEIGHTS = 10_000  # a larger network keeps no replay


@dataclass(frozen=True, eq=False)
class Replay:
    epochs: Integers  # ascending, with the best and the last among them
    weights: Floats  # (epochs, weights), in the order of Perceptron.weights


def next_frame(epoch: int) -> int:
    """Every epoch at first, when most happens; then about 20 to each tenfold."""
    return epoch + 1 + epoch // 8
