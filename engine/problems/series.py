"""A column that is to be told from its own earlier values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NoReturn, Self

import numpy as np

from engine.arrays import Floats, Integers
from engine.data.decomposition import (
    Decomposition,
    candidate_lags,
    choose_form,
    decompose,
    delayed,
)
from engine.data.periods import parts_of, times_of
from engine.data.record import Record, lags_text, parse_lags, record_of
from engine.data.samples import Samples
from engine.data.table import Table
from engine.data.timeline import time_column
from engine.errors import Checkpoint, InputError, carry_on
from engine.exhibits.figure import Figure, Panel, Series
from engine.exhibits.labels import measured
from engine.exhibits.sheet import shown, table_sheet
from engine.mappings import from_mapping, to_mapping
from engine.optimizers.stopping import Rules
from engine.problems.problem import Material, Portrait, Problem, Quantity, Recommendation, Tell
from engine.problems.table_section import section_of, table_in
from engine.wording import counted, exactly, listed

_FEWEST_SAMPLES = 10
_EPOCHS = 150


@dataclass(frozen=True)
class SeriesProblem(Problem):
    """Its network learns the remainder that engine.data.decomposition leaves."""

    table: Table
    target: str
    time: str = ""  # empty: the rows are counted
    inputs: tuple[str, ...] = ()
    lags: str = "auto"
    fill_gaps: bool = False
    held_back: float = 15.0  # percent, at the end, that have no say in trend and season
    # A session holds no form, and must lead to the same one again. Earlier ones lack this setting.
    outbreaks: bool = False  # whether counts may take an exponential form

    kind: ClassVar[str] = "series"
    noun: ClassVar[str] = "a series"
    path: ClassVar[str] = "series"
    presentation: ClassVar[str] = "series"

    @property
    def lag_setting(self) -> str:
        return self.lags

    @cached_property
    def record(self) -> Record:
        return record_of(self.table, self.target, self.time, self.inputs, self.fill_gaps)

    @property
    def known(self) -> int:
        """How many values come before those held back."""
        count = len(self.record)
        known = count - int(count * self.held_back / 100 + 0.5) if 0 <= self.held_back < 100 else 0
        if known < _FEWEST_SAMPLES:
            raise InputError("The test leaves too few values to learn from. Lower its percentage.")
        return known

    def decomposed(self, checkpoint: Checkpoint = carry_on) -> Decomposition:
        if "_decomposed" not in self.__dict__:
            record, lags = self.record, self._lags_on_offer
            given = record.values, record.inputs, lags, self.known
            form = choose_form(*given, record.timeline.periods, checkpoint, self.outbreaks)
            self.__dict__["_decomposed"] = decompose(form, *given)
        found: Decomposition = self.__dict__["_decomposed"]
        return found

    @cached_property
    def decomposed_whole(self) -> Decomposition:
        """What a forecast starts from."""
        return self.decomposed_from(len(self.record))

    def decomposed_from(self, count: int) -> Decomposition:
        """In the same form, but estimated from the first `count` values."""
        record, form = self.record, self.decomposed().form
        return decompose(form, record.values, record.inputs, self._lags_on_offer, count)

    @property
    def _lags_on_offer(self) -> tuple[int, ...]:
        lags = parse_lags(self.lags) or candidate_lags(self.known)
        if self.known - lags[-1] < _FEWEST_SAMPLES and parse_lags(self.lags):
            raise InputError(
                f"A lag of {lags[-1]} leaves too few of the {len(self.record)} values to learn "
                f"from. Take lags up to {max(self.known // 3, 1)}, or auto."
            )
        return lags

    @cached_property
    def used_lags(self) -> tuple[int, ...]:
        return parse_lags(self.lags) or self._lags_on_offer[: max(self.decomposed().order, 2)]

    @property
    def places(self) -> Integers:
        """Of the samples, in the record."""
        return np.arange(self.used_lags[-1], len(self.record))

    def others(self, inputs: Floats) -> Floats:
        """What the network is given of the other inputs, at each time."""
        return delayed(inputs, self.decomposed().form.delay + 1)

    def windows(self, remainder: Floats) -> Floats:
        """The network's inputs for each sample."""
        past = remainder[self.places[:, None] - np.array(self.used_lags)]
        return np.hstack([past, self.others(self.record.inputs)[self.places]])

    def make(self, checkpoint: Checkpoint) -> Material:
        found = self.decomposed(checkpoint)
        names = [f"{self.target} remainder (t-{lag})" for lag in self.used_lags]
        for back in range(found.form.delay + 2):
            names += [f"{name} (t-{back})" if back else f"{name} (t)" for name in self.inputs]
        targets = np.where(self.record.scored, found.remainder, np.nan)[self.places, None]
        output = f"{self.target} remainder, without level, trend and season"
        return Material(Samples(tuple(names), (output,), self.windows(found.remainder), targets))

    @property
    def has_truth(self) -> bool:
        return False

    @property
    def widths(self) -> tuple[int, int]:
        try:
            return super().widths
        except InputError:  # the check of the problem reports it
            return 1, 1

    @property
    def data(self) -> Table:
        return self.table

    def check_export(self, title: str) -> NoReturn:
        raise InputError(
            f"{title} is not offered for a series: the network alone lacks the level, the trend "
            "and the season. Export the forecast itself (Use, or predict --ahead N), the report, "
            "or the study (.toml)."
        )

    def with_logs(self, names: Sequence[str]) -> NoReturn:
        raise InputError(
            "A series takes its logarithm by itself where that suits. Leave out --log."
        )

    def recommendation(self) -> Recommendation:
        return Recommendation("br", "it keeps a network from learning the noise of a series")

    def adapted(self, rules: Rules, equal_weighting: bool) -> Rules:
        return replace(rules, epochs=min(rules.epochs, _EPOCHS))

    def treatment(self) -> list[str]:
        """What is done about trend, season and growing swings, in sentences."""
        form, noun = self.decomposed().form, self.record.timeline.noun
        said = []
        if form.scale != "plain":
            scale = "logarithm" if form.scale == "log" else "square root"
            said.append(f"The swings grow with the level, so the {scale} is modelled.")
        if form.trend:
            way = "rising" if self.decomposed().coefficients[1] > 0 else "falling"
            said.append(f"A {way} trend is taken out, and continued in the forecast.")
        if form.growth:
            way = "double" if form.growth > 0 else "halve"
            span = shown(math.log(2) / abs(2 * form.growth), 2)
            said.append(f"The counts {way} about every {span} {noun}s, and are taken to go on so.")
        if form.level_share:
            moving = "level and the slope wander" if form.slope_share else "level wanders"
            said.append(f"The {moving}, so the forecast starts from the latest.")
        elif not (form.trend or form.growth):
            said.append("No trend was found.")
        lengths = [f"{n:.4g} {noun}s" for n, waves in (form.season, form.long_season) if waves]
        changing = "slowly changing " if form.season_share else ""
        said.append(
            f"A {changing}season of {' and one of '.join(lengths)} is taken out and put back."
            if lengths
            else "No season was found."
        )
        others = f", and from {listed(self.inputs, whole=True)}" if self.inputs else ""
        said.append(
            f"The network learns what remains from its values {lags_text(self.used_lags)} "
            f"{noun}s earlier{others}."
        )
        return said

    def extent(self) -> str:
        record, line = self.record, self.record.timeline
        span = f"{line.name} from {line.text(0)} to {line.text(len(record) - 1)}"
        words = f"{counted(len(record), line.noun)} of {self.target}, with {span}."
        if not self.time:
            words = f"{len(record):,} values of {self.target}. The rows count as even steps."
        if filled := int(record.filled.sum()):
            words += f" Filled in by straight lines: {counted(filled, 'value')}."
        return words

    def facts(self) -> list[tuple[str, str]]:
        return [
            ("Series", self.target),
            ("Time", self.record.timeline.name if self.time else "Rows are counted"),
            ("Lags", lags_text(self.used_lags)),
            ("Other inputs", ", ".join(self.inputs) or "None"),
        ]

    def in_words(self, samples: Samples, learnt: bool) -> str:
        part = f" ({self.table.part})" if self.table.part else ""
        lags = "set by hand" if parse_lags(self.lags) else "chosen automatically"
        return " ".join(
            [
                f"The table {self.table.name}{part} gave {self.extent()}",
                *self.treatment(),
                f"These lags were {lags}, and the last {exactly(self.held_back)}% of the values "
                "had no say in trend and season.",
            ]
        )

    def notes(self, group_by: str | None) -> list[str]:
        return [self.extent(), " ".join(self.treatment())]

    def quantities(self) -> list[Quantity]:
        time = self.time and times_of(self.table, self.time).name
        return [Quantity(name) for name in (time, self.target) if name]

    def panel(self, series: Sequence[Series], y_label: str = "") -> Panel:
        """For series whose x are times."""
        line = self.record.timeline
        origin = 0.0 if line.dated else None
        y_label = y_label or measured(self.target)
        return Panel("", series, measured(line.name), y_label, x_origin=origin)

    def portray(self, portrait: Portrait, checkpoint: Checkpoint) -> None:
        portrait.data = table_sheet(self.table)
        times = self.record.timeline.times(np.arange(len(self.record)))
        line = Series("", times, self.record.values, "line", "train")
        portrait.figure = Figure("The series", [self.panel([line])], note=self.extent())
        self.material(checkpoint)
        portrait.assumptions = self.treatment()

    @classmethod
    def from_section(cls, section: dict[str, Any], folder: Path, tell: Tell) -> Self:
        table, _ = table_in(section, folder, tell)
        found = from_mapping(cls, {"outbreaks": True} | section, cls.kind, table=table)
        if "time" in section:
            return found
        return replace(found, time=time_column(table, (found.target, *found.inputs)))

    def section(self, group_by: str | None) -> dict[str, Any]:
        times = (self.time, *parts_of(self.table, self.time)) if self.time else ()
        names = dict.fromkeys((*times, self.target, *self.inputs))
        table = replace(self.table, columns=tuple(map(self.table.column, names)))
        return to_mapping(self, leave_out=("table",)) | section_of(table)
