"""What Find the best network tried, and which it took. The chosen study keeps this record."""

from dataclasses import dataclass

from engine.exhibits.sheet import Sheet, shown
from engine.networks.activations import LINEAR
from engine.wording import counted


@dataclass(frozen=True)
class Candidate:
    method: str
    neurons: tuple[int, ...]
    activation: str
    decay: float | None = None  # of the method decay

    def in_words(self) -> str:
        decay = f"a weight decay of {self.decay:g}" if self.decay else "no weight decay"
        if self.activation == LINEAR:
            how = f"trained by {self.method}" if self.decay is None else f"with {decay}"
            return f"a linear network {how}"
        *before, last = self.neurons
        size = " and ".join([*map(str, before), counted(last, f"{self.activation} neuron")])
        return f"{size} trained by {self.method}" if self.decay is None else f"{size} with {decay}"


@dataclass(frozen=True)
class Member:
    """One of the networks of an average."""

    candidate: Candidate
    share: float


@dataclass(frozen=True)
class Trial:
    candidate: Candidate
    rmse: float  # on the rows that each fold held back
    share: float | None = None  # that it has in a chosen average


@dataclass(frozen=True)
class Choice:
    trials: tuple[Trial, ...]  # the chosen one or the average first, then by their error
    rows: int  # that took part: all but the test rows
    scheme: str  # as in "5-fold cross-validation"

    @property
    def chosen(self) -> Trial:
        return self.trials[0]

    @property
    def members(self) -> tuple[Member, ...]:
        """Empty if one candidate was chosen alone."""
        return tuple(Member(one.candidate, one.share) for one in self.trials if one.share)

    def in_words(self) -> str:
        if self.members:
            return f"an average of {len(self.members)} networks"
        return self.chosen.candidate.in_words()

    def sentence(self) -> str:
        tried = len(self.trials) - bool(self.members)
        lead = f"Of {tried} candidates" if tried > 1 else "At the first try"
        return (
            f"{lead}, {self.in_words()} was chosen by {self.scheme} on "
            f"{self.rows:,} rows (RMSE {shown(self.chosen.rmse, 3)}); no test row had a say."
        )

    def sheet(self) -> Sheet:
        rows = [(_bare(self.in_words()), self.chosen.rmse, "chosen")]
        for one in self.trials[1:]:
            share = f"{one.share:.0%} of it" if one.share else ""
            rows.append((_bare(one.candidate.in_words()), one.rmse, share))
        why = " Where several kinds do about as well, their average is the safer choice."
        note = (
            f"{self.sentence()}{why if self.members else ''} The chosen RMSE flatters it a little; "
            "quote the test error."
        )
        return Sheet("Candidates", ("Network", "Cross-validated RMSE", "Choice"), rows, note, 4)


def _bare(words: str) -> str:
    return words.removeprefix("a ").removeprefix("an ")
