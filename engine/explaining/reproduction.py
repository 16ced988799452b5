"""R0 as the spectral radius of the next-generation matrix F V⁻¹, and its elasticities."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from engine.arrays import Flags, Floats
from engine.explaining.batches import solved, spectra
from engine.explaining.disease_free import disease_free_of
from engine.explaining.infected import NO_INFECTION
from engine.explaining.infection import Infection
from engine.explaining.population import population_of
from engine.explaining.structure import Declined
from engine.wording import listed

_ROUNDING = 1e-12
_SHARES = 1.1  # a smaller population is no head count


@dataclass(frozen=True, eq=False)
class Reproduction:
    value: float | None = None
    reason: str = ""  # why there is no value
    squared: float | None = None  # from host to host, where infection passes through a vector
    effective: float | None = None  # at the initial values
    closed: bool = False  # the disease-free state depends on the initial values
    F: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    V: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    disease_free: dict[str, float] = field(default_factory=dict)  # the states that bear on R0
    notes: tuple[str, ...] = ()


class NextGeneration:
    """At one set of values. Each method raises Declined if R0 does not exist."""

    def __init__(self, infection: Infection, start: Floats) -> None:
        self.infection, self.structure, self.start = infection, infection.structure, start
        if not infection.new:
            raise Declined(self._without_infections())
        self.free = disease_free_of(infection)
        self.before = population_of(infection).before(start)
        self.point = self.free.at(start, self.before)
        self.sums = self.free.conserved(self.point)
        self.F, self.V = (matrix[0] for matrix in self._matrices(self.point))
        self._check_state()
        self._check_matrices()
        self.K = self.F @ np.linalg.inv(self.V)
        self.value = float(np.abs(np.linalg.eigvals(self.K)).max())
        self._check_threshold()

    def described(self) -> Reproduction:
        states = sorted([*self.free.healthy, *self.infection.infected])
        return Reproduction(
            value=self.value,
            squared=self.value**2 if self.infection.sides else None,
            effective=effective_at(self.infection, self.start),
            closed=len(self.sums) > 0 or not self.free.healthy,
            F=self.F,
            V=self.V,
            disease_free={self.structure.states[k]: float(self.point[0, 1 + k]) for k in states},
            notes=(*self.infection.notes, *self._notes()),
        )

    def slopes(self) -> Floats:
        """Of R0 by each parameter, through the disease-free state too. NaN at a kink."""
        count, directions = len(self.K), self._directions[0]
        if not directions.size or not self.value or self._tied:
            return np.full(directions.shape[1], np.nan)
        cases, worth = (
            vectors[:, np.abs(values - self.value).argmin()].real
            for values, vectors in map(np.linalg.eig, (self.K, self.K.T))
        )
        # dR0 = worth · (dF - R0 dV) V⁻¹ cases / (worth · cases)
        point = np.hstack([self.point, np.linalg.solve(self.V, cases)[None]])
        changes = self.infection.linear.changes(point, np.pad(directions, ((0, count), (0, 0))))[0]
        found: Floats = worth @ (changes[:count] - self.value * changes[count:]) / (worth @ cases)
        return found

    @cached_property
    def _directions(self) -> tuple[Floats, Flags]:
        return self.free.directions(self.start, self.before, self.point)

    @cached_property
    def _tied(self) -> bool:
        leading = np.abs(np.linalg.eigvals(self.K) - self.value) <= 1e-9 * self.value
        return self.value > 0 and int(leading.sum()) > 1

    def at(self, starts: Floats) -> Floats:
        """R0 for other values, with NaN where there is none."""
        points, rests, stable = self.free.settled(self.free.first(starts, self.before))
        F, V = self._matrices(points)
        stays = self.structure.rates(points)[:, self.infection.infected] == 0
        found = _radii(F, V)
        return np.where(rests & stable & stays.all(axis=1), found, np.nan)

    def _matrices(self, points: Floats) -> tuple[Floats, Floats]:
        columns = self.infection.columns
        return self.infection.f.slopes(points, columns), self.infection.v.slopes(points, columns)

    def _without_infections(self) -> str:
        names = listed(self.structure.names(self.infection.infected))
        if not self.infection.infected:
            return NO_INFECTION
        return (
            f"No term brings new infections from {names} back into these. Name every state on the "
            "way from one infection to the next."
        )

    def _check_state(self) -> None:
        structure, infected, point = self.structure, self.infection.infected, self.point
        healthy, first = self.free.healthy, self.free.first(self.start, self.before)
        had, has = first[0, self.free.columns].any(), point[0, self.free.columns].any()
        if had and not has and population_of(self.infection).susceptible:
            raise Declined(
                "There is no disease-free state to speak of: without infection, "
                f"{listed(structure.names(healthy))} would dwindle to 0."
            )
        rates = structure.rates(point)[0]
        for k in infected:
            if rates[k] and np.isfinite(rates[k]):
                own = [*self.infection.terms.gains[k], *self.infection.terms.losses[k]]
                sizes = structure.batch([term.expression for term in own])(point)[0]
                raise Declined(
                    f"There is no disease-free state: {structure.states[k]} changes by "
                    f"{own[int(np.abs(sizes).argmax())].text} even when no one is infected."
                )
        slopes = structure.rates.slopes(point, structure.state_columns)[0, list(infected)]
        if not (np.isfinite(slopes).all() and np.isfinite(rates[list(infected)]).all()):
            raise Declined(
                "The rates have no finite slope at the disease-free state, as with a root of I or "
                "a division by an empty state."
            )
        if feeding := [k for k in healthy if slopes[:, k].any()]:
            raise Declined(
                f"{listed(structure.names(feeding))} can start an infection, and must be among "
                "the infected states."
            )
        self._jacobian = slopes[:, infected]

    def _check_matrices(self) -> None:
        F, V, names = self.F, self.V, self.structure.names(self.infection.infected)
        if not np.isfinite(F + V).all():
            raise Declined("A term has no finite slope at the disease-free state.")
        if not _drains(V[None])[0]:
            stuck = [name for name, rate in zip(names, V.diagonal(), strict=True) if rate <= 0]
            which = listed(stuck or names)
            if np.linalg.eigvals(V).real.min() < -_ROUNDING * np.abs(V).max():
                raise Declined(f"{which} would grow even without new infections, so R0 is endless.")
            hint = " If a bracket holds the recovery, write that as a term of its own."
            lossless = not all(self.infection.terms.losses[k] for k in self.infection.infected)
            raise Declined(
                f"V is singular: no one ever leaves {which}, so R0 is endless.{hint * lossless}"
            )
        if not _signed(F[None], V[None])[0]:
            raise Declined(
                "A rate of infection or of progress is negative at the disease-free state, so the "
                "next-generation matrix does not apply. Check the signs and the values."
            )

    def _check_threshold(self) -> None:
        """Against the equations as a whole, which know nothing of F and V."""
        structure, infection, jacobian = self.structure, self.infection, self._jacobian
        size = np.abs(self.F) + np.abs(self.V)
        growth = np.linalg.eigvals(jacobian).real.max()
        unsure = abs(self.value - 1) < 1e-7 or abs(growth) < _ROUNDING * size.max()
        whole = (np.abs(jacobian - self.F + self.V) <= 1e-9 * size).all()
        if not whole or not (unsure or (growth > 0) == (self.value > 1)):
            raise Declined("The equations could not be parted into new infections and the rest.")
        few = 1e-30 * (np.abs(self.start[0, structure.state_columns]).max() or 1.0)
        near = self.point.repeat(len(jacobian), axis=0)
        near[range(len(near)), infection.columns] = few
        rates = structure.rates(near)[:, infection.infected].T
        if (np.abs(rates) > 1e6 * few * size.max()).any():
            raise Declined("A rate jumps as soon as anyone is infected, so R0 is not defined.")
        if self.value == 0 and not self.F.any() and infection.f(self.start).any():
            drained = [k for k in self.free.healthy if self.start[0, 1 + k] > self.point[0, 1 + k]]
            drained = [k for k in drained if not self.point[0, 1 + k]]
            if drained:
                raise Declined(
                    f"Without infection {listed(structure.names(drained))} would dwindle to 0, so "
                    "no disease-free state has anyone left to infect."
                )
            raise Declined(
                "New infections are not in proportion to the infected while these are few, so R0 "
                "says nothing about an outbreak."
            )

    def _notes(self) -> Iterator[str]:
        structure, infection, states = self.structure, self.infection, self.structure.states
        if len(self.sums):
            for k, size in self.before.completed:
                yield (
                    f"The recovered have no state, so all {size} are counted with {states[k]}, "
                    "though the initial values add up to fewer."
                )
            whole = self.point[0, self.free.columns].sum()
            if not self.before.sizes and 0 < whole < _SHARES and not np.isclose(whole, 1, 1e-9, 0):
                yield (
                    f"The initial values add up to {whole:.9g}, which counts as everyone. If they "
                    "are shares, make them add up to 1, with a state for the recovered if need be."
                )
            for k, home in self.before.guessed:
                yield f"Those in {states[k]} at the start are counted with {states[home]}."
            for k in sorted(
                population_of(infection).susceptible - dict(self.before.origins).keys()
            ):
                if self.start[0, 1 + k] and not self.point[0, 1 + k]:
                    yield f"R0 is for the time when {states[k]} has emptied, as it will."
        hosts = np.isin(infection.infected, infection.hosts)
        across = self.K[hosts][:, ~hosts] @ self.K[~hosts][:, hosts]
        if not infection.sides and across.any() and not self.K[~hosts][:, ~hosts].any():
            both = np.abs(np.linalg.eigvals(self.K[hosts][:, hosts] + across)).max()
            yield (
                f"Infection returns to {listed(structure.names(infection.hosts))} both directly "
                "and through other states, so the square of R0 has no meaning. For one such "
                f"return by either way, the number is {both:.6g}."
            )
        for k in self.free.outside:
            first, last = self.start[0, 1 + k], self.point[0, 1 + k]
            if not np.isclose(first, last, rtol=1e-6, atol=0):
                yield (
                    f"{states[k]} moves from {first:.6g} to {last:.6g} whatever the infection "
                    "does. R0 is for the time when it has settled."
                )
        if self._tied:
            yield "Two strains or groups share the largest number, so R0 has no elasticities."
        if len(self.sums) and self._directions[1].any():
            names = [structure.parameters[k] for k in np.flatnonzero(self._directions[1])]
            yield (
                f"The population is constant only at these values of {listed(names)}. The "
                "elasticities take it to stay so."
            )
        if structure.model.fractional:
            yield "R0 is that of the model of order 1, which has the same threshold."
        yield from self._beside_the_text()

    def _beside_the_text(self) -> Iterator[str]:
        """Where the model has a definition of R0 that says otherwise."""
        structure = self.structure
        for name, index in structure.model.definitions.items():
            if name.upper().replace("_", "") == "R0" and not structure.uses([index]):
                own = structure.kept(name, partial(structure.batch, [index]))(self.start)[0, 0]
                if self.infection.sides and np.isclose(own, self.value**2, rtol=1e-6):
                    yield f"The model's own {name} is the square."
                elif not np.isclose(own, self.value, rtol=1e-6):
                    yield f"The model defines {name} otherwise, as {own:.6g}. Check which you mean."


def effective(infection: Infection, points: Floats) -> Floats:
    """The reproduction number among the susceptibles at each point; NaN where there is none."""
    count = len(infection.infected)
    seeded = np.hstack([points.repeat(count, axis=0), np.tile(np.eye(count), (len(points), 1))])
    both = infection.per_head(seeded).reshape(len(points), count, 2, count).transpose(2, 0, 3, 1)
    return _radii(both[0], both[1]) if infection.new else np.full(len(points), np.nan)


def effective_at(infection: Infection, point: Floats) -> float | None:
    found = float(effective(infection, point)[0])
    return found if np.isfinite(found) else None


def _radii(F: Floats, V: Floats) -> Floats:
    radii = np.abs(spectra(solved(V, F))).max(axis=1)
    return np.where(_drains(V) & _signed(F, V), radii, np.nan)


def _drains(V: Floats) -> Flags:
    """Whether everyone leaves the infected states in the end."""
    rates = spectra(V).real
    found: Flags = rates.min(axis=1) > 0.01 * _ROUNDING * np.abs(rates).max(axis=1)
    return found


def _signed(F: Floats, V: Floats) -> Flags:
    slack = _ROUNDING * np.abs(V).max(axis=(1, 2), keepdims=True)
    between = V * (1 - np.eye(V.shape[1]))
    found: Flags = ((-slack <= F) & (between <= slack)).all(axis=(1, 2))
    return found
