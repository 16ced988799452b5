"""A Session: everything that the window holds and the session file keeps."""

from dataclasses import dataclass

from engine.errors import InputError
from engine.training.run import Run, best_index
from engine.training.study import Study


@dataclass(frozen=True)
class Session:
    runs: tuple[Run, ...] = ()
    draft: Study | None = None  # what stands in the wizard, trained or not
    repeats: int = 1  # the wizard's number of runs

    def run(self, number: int | None = None) -> Run:
        """Counted from 1; by default the best, by validation error or fitness."""
        if not self.runs:
            raise InputError("The session holds no trained network. Train one and save it first.")
        if number is None:
            return self.runs[best_index(self.runs)]
        if not 1 <= number <= len(self.runs):
            raise InputError(f"There is no run {number}. Choose from 1 to {len(self.runs)}.")
        return self.runs[number - 1]
