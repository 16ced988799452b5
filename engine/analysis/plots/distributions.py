"""A quantity over many runs: run by run, as histograms and as box plots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.plots.error_histogram import bin_edges
from engine.arrays import Floats
from engine.exhibits.figure import Figure, Kind, Marker, Panel, Series, nth_style

_NEAR = 1e-3  # of the perfect value


@dataclass(frozen=True, eq=False)
class Quantity:
    name: str
    columns: Sequence[str]  # the outputs, or the subsets
    seeds: Floats
    values: Floats  # (runs, columns)
    log: bool
    perfect: float | None = None  # what it cannot exceed, as R² cannot exceed 1
    styles: Sequence[tuple[str, Marker]] = ()  # of columns that have their own, as subsets do

    def style(self, index: int) -> tuple[str, Marker]:
        return self.styles[index] if self.styles else nth_style(index)

    def legible(self) -> "Quantity":
        """Where all values are nearly perfect, what they fall short by."""
        known = self.values[np.isfinite(self.values)]
        if self.perfect is None or not known.size or known.min() < self.perfect * (1 - _NEAR):
            return self
        name, values = f"{self.perfect:g} − {self.name}", self.perfect - self.values
        log = bool(known.max() < self.perfect)
        return replace(self, name=name, values=values, log=log, perfect=None)

    def column(self, index: int) -> "Quantity":
        return replace(self, columns=[self.columns[index]], values=self.values[:, [index]])


def by_run(quantity: Quantity) -> Figure:
    quantity = quantity.legible()
    kind: Kind = "line" if 1 < len(quantity.seeds) <= 100 else "points"
    series = [
        Series(name, quantity.seeds, values, kind, *quantity.style(index), every_marker=True)
        for index, (name, values) in enumerate(
            zip(quantity.columns, quantity.values.T, strict=True)
        )
    ]
    title = f"{quantity.name} by run"
    return Figure(title, [Panel(title, series, "Seed", quantity.name, quantity.log, whole_x=True)])


def histograms(quantity: Quantity) -> Figure:
    bins = int(np.clip(2 * np.sqrt(len(quantity.seeds)), 5, 30))
    panels = []
    for index, name in enumerate(quantity.columns):
        one = quantity.column(index).legible()
        label = one.name
        if one.log:
            label = f"log₁₀ {label}" if label == quantity.name else f"log₁₀ ({label})"
        with np.errstate(all="ignore"):
            values = np.log10(one.values[:, 0]) if one.log else one.values[:, 0]
        edges = _edges(values, bins)
        counts = np.histogram(values[np.isfinite(values)], edges)[0].astype(float)
        middles, width = (edges[1:] + edges[:-1]) / 2, 0.9 * (edges[1] - edges[0])
        colour = quantity.style(index)[0]
        bars = Series("", middles, counts, "bars", colour, base=np.zeros(bins), width=width)
        panels.append(Panel(name, [bars], label, "Runs", whole_y=True))
    return Figure(f"Histogram of {quantity.name}", panels)


def _edges(values: Floats, bins: int) -> Floats:
    """Equal values get a narrow axis, which does not suggest an R² of 1.5."""
    known = values[np.isfinite(values)]
    if not known.size or np.ptp(known) > 1e-12 * np.abs(known).max():
        return bin_edges(values, bins)
    if not known.any():
        return np.linspace(0, 1e-15, bins + 1)
    width = 1e-4 * abs(known[0])
    return np.linspace(0, bins * width, bins + 1) + float(known[0] - (bins // 2 + 0.5) * width)


def box_plot(quantity: Quantity) -> Figure:
    """Tukey's: the quartiles, whiskers to the last values within 1.5 boxes, and those beyond."""
    quantity, series = quantity.legible(), []
    for x, values in enumerate(quantity.values.T):
        values, colour = values[np.isfinite(values)], quantity.style(x)[0]
        if not values.size:
            continue
        lower, median, upper = np.percentile(values, [25, 50, 75])
        inside = (values >= lower - 1.5 * (upper - lower)) & (
            values <= upper + 1.5 * (upper - lower)
        )
        low, high, gap = values[inside].min(), values[inside].max(), np.nan
        whiskers = np.array(
            [(-0.1, low), (0.1, low), (0, gap), (0, low), (0, lower), (0, gap),
             (0, upper), (0, high), (0, gap), (-0.1, high), (0.1, high)]
        )  # fmt: skip
        sides, beyond = x + np.array([-0.28, 0.28]), values[~inside]
        outline = sides[[0, 1, 1, 0, 0]], np.array([lower, lower, upper, upper, lower])
        series += [
            Series("", sides, np.full(2, upper), "band", colour, base=np.full(2, lower)),
            Series("", *outline, "line", colour),
            Series("", x + whiskers[:, 0], whiskers[:, 1], "line", colour),
            Series("Median", sides, np.full(2, median), "line", "ink"),
        ]
        if beyond.size:
            at = np.full(beyond.size, float(x))
            series.append(Series("Outlier", at, beyond, "points", "muted", "plus"))
    title = f"{quantity.name} over {len(quantity.seeds)} runs"
    panel = Panel(title, series, "", quantity.name, quantity.log, categories=quantity.columns)
    return Figure(f"Box plot of {quantity.name}", [panel])
