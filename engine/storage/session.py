"""A Session: everything that the window holds and the session file keeps."""

from dataclasses import dataclass, field

from engine.analysis.prediction import Usage
from engine.analysis.view import Request
from engine.calibration.outcome import Calibration
from engine.calibration.plan import Plan
from engine.errors import InputError
from engine.training.run import Run, best_index
from engine.training.study import Study


@dataclass(frozen=True)
class Session:
    runs: tuple[Run, ...] = ()
    draft: Study | None = None  # what stands in the wizard, trained or not
    repeats: int = 1  # the wizard's number of runs
    usage: Usage = field(default_factory=Usage)
    plan: Plan | None = None  # what stands in Fit to data, estimated or not
    calibrations: tuple[Calibration, ...] = ()

    def run(self, number: int | None = None) -> Run:
        """Counted from 1; by default the best, by validation error or fitness."""
        if not self.runs:
            raise InputError("The session holds no trained network. Train one and save it first.")
        if number is None:
            return self.runs[best_index(self.runs)]
        if not 1 <= number <= len(self.runs):
            raise InputError(f"There is no run {number}. Choose from 1 to {len(self.runs)}.")
        return self.runs[number - 1]

    def request(self, number: int | None = None) -> Request:
        """For a report on a run, which compares it with the best run of each other design."""
        run, designs = self.run(number), dict[Study, list[Run]]()
        for other in self.runs:
            designs.setdefault(other.design, []).append(other)
        chosen = [run if run in runs else runs[best_index(runs)] for runs in designs.values()]
        return Request(run, self.runs, chosen, usage=self.usage, calibrations=self.calibrations)
