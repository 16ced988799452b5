"""A measured figure, and the target that it is held to."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """With neither bound, it is a figure for information. NaN misses any bound."""

    what: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self):
        return bool(
            (self.at_most is None or self.value <= self.at_most)
            and (self.at_least is None or self.value >= self.at_least)
        )

    def row(self):
        bounds = {"at most": self.at_most, "at least": self.at_least}
        target = ", ".join(
            f"{words} {self._shown(bound)}" for words, bound in bounds.items() if bound is not None
        )
        measured = self._shown(self.value) + (f" ({self.detail})" if self.detail else "")
        verdict = ("met" if self.met else "MISSED") if target else ""
        return f"| {self.what} | {measured} | {target} | {verdict} |"

    def _shown(self, value):
        digits = f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"
        return f"{digits} {self.unit}".rstrip()
