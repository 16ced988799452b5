"""A View: one way of looking at a run. The window shows each as a tab, the report as a figure."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from engine.analysis.figure import Figure
from engine.analysis.labels import MOST_PANELS
from engine.analysis.sheet import Sheet
from engine.training.run import Run

Exhibit = Figure | Sheet
ALL = "All"


@dataclass(frozen=True)
class Request:
    run: Run
    siblings: Sequence[Run] = ()  # the runs of the same study with other seeds, and this one
    chosen: Sequence[Run] = ()  # the runs picked for comparison
    options: Mapping[str, str] = field(default_factory=dict)

    def outputs(self) -> list[int]:
        """The output that the user has picked, or all."""
        names = self.run.samples.target_names
        picked = self.options.get(OUTPUT.key)
        return [names.index(picked)] if picked in names else list(range(len(names)))

    def panel_outputs(self) -> list[int]:
        return self.outputs()[:MOST_PANELS]


@dataclass(frozen=True)
class Option:
    """A list to choose from, whose first entry is the default; or a line to type in."""

    key: str
    label: str
    tip: str
    entries: Callable[[Request], Sequence[str]]  # fewer than two hide a list; none hide a line
    typed: bool = False  # the one entry is then what stands there until the user types


@dataclass(frozen=True)
class View:
    key: str
    title: str
    explanation: str
    build: Callable[[Request], Exhibit]
    applies: Callable[[Request], bool] = lambda request: True
    options: tuple[Option, ...] = ()


def from_samples(request: Request) -> bool:
    return request.run.subsets is not None


def _output_entries(request: Request) -> Sequence[str]:
    names = request.run.samples.target_names
    return (f"{ALL} {len(names)} outputs", *names) if len(names) > 1 else ()


OUTPUT = Option("output", "Output", "Look at one output alone.", _output_entries)
