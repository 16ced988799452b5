"""The examples that ship with EpiFit: study files with an [example] section."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from engine.errors import unknown
from engine.storage.settings import from_mapping
from engine.storage.study_file import read_study, read_toml
from engine.training.study import Study
from resources import EXAMPLES


@dataclass(frozen=True)
class Published:
    """A figure of the paper's: an MSE of a subset, or the mean absolute error of a state."""

    measure: Literal["train", "test", "mae"]
    value: float
    case: str | None = None
    state: str | None = None


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    group: Literal["study", "teaching", "data"]
    order: int
    summary: str  # one line, for its card
    description: str  # with each assumption and misprint
    citation: str = ""
    runs: int = 1  # how many the paper made
    methods: tuple[str, ...] = ()  # that are held to its figures; by default the study's own
    published: tuple[Published, ...] = ()

    def study(self) -> Study:
        return read_study(EXAMPLES / f"{self.name}.toml")


@cache
def examples() -> tuple[Example, ...]:
    found = []
    for path in EXAMPLES.glob("*.toml"):
        settings = read_toml(path)
        given = {"name": path.stem, "title": settings["title"]}
        found.append(from_mapping(Example, settings["example"], "example", **given))
    return tuple(sorted(found, key=lambda example: example.order))


def example(name: str) -> Example:
    by_name = {example.name: example for example in examples()}
    if name not in by_name:
        raise unknown("example", name, by_name)
    return by_name[name]


def example_of(study: Study) -> Example | None:
    """The example that a study started from."""
    return next((example for example in examples() if example.title == study.title), None)
