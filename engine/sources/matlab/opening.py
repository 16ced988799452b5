"""From a file that MATLAB saved to a run."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.data.splitting import Split
from engine.data.table import Column, Table
from engine.errors import InputError, closest
from engine.files import read_bytes, read_text
from engine.methods.setup import Architecture
from engine.problems.opened import BareNetwork, OpenedTable, samples_of
from engine.readers.formats.mat_objects import contents, is_network, is_record
from engine.sources.loading import is_generated
from engine.sources.matlab.folding import Found, Unsupported
from engine.sources.matlab.generated import read_generated
from engine.sources.matlab.network_object import read_object
from engine.sources.matlab.workspace import Data, data_of
from engine.training.imported import ImportedRun, Source
from engine.training.study import Study
from engine.wording import listed

_LARGEST_FILE = 500_000_000
_METHODS = {"trainscg": "scg", "trainbr": "br"}  # any other goes on with lm
_REMEDY = "Use it in MATLAB, or open its data here and train a new one."


@dataclass(frozen=True)
class NetworkFile:
    path: Path
    networks: Mapping[str, Found | Unsupported]  # by their variables' names
    variables: Mapping[str, Any]  # all else that it holds
    has_tables: bool = False  # other than a training record's curves

    @classmethod
    def read(cls, path: Path) -> "NetworkFile":
        if path.suffix.lower() == ".m":
            if path.is_file() and not is_generated(path):
                raise InputError(
                    f"{path.name} is not a network that genFunction wrote. In MATLAB, write one "
                    "with genFunction(net, 'name'), or save the network in a MAT file."
                )
            return cls(
                path, {path.stem: _tried(read_generated, read_text(path, _LARGEST_FILE))}, {}
            )
        from engine.readers.formats.matlab import mat_tables, mat_variables

        loaded = mat_variables(path, bytes(read_bytes(path, _LARGEST_FILE)))
        variables = dict(contents(loaded))
        names = [name for name, value in variables.items() if is_network(value)]
        networks = {name: _tried(read_object, variables.pop(name)) for name in names}
        records = tuple(f"{name}." for name, value in variables.items() if is_record(value))
        tables = [name for name in mat_tables(loaded) if not name.startswith(records)]
        return cls(path, networks, variables, bool(tables))

    def summary(self, name: str) -> str:
        found = self.networks[name]
        if isinstance(found, Unsupported):
            return f"{name} (cannot be opened)"
        return f"{name} ({'–'.join(map(str, found.network.sizes))})"

    def run(self, name: str | None = None) -> ImportedRun:
        file, names = self.path.name, list(self.networks)
        if not names:
            raise InputError(
                f"{file} holds no network. In MATLAB, save one with save('net.mat', 'net'); or "
                "name a session."
            )
        if name not in names and (name is not None or len(names) > 1):
            cause = f"holds {len(names)} networks" if name is None else f"has no network '{name}'"
            choices = ", ".join(map(self.summary, names))
            guess = closest(name, names) if name else None
            hint = f" Did you mean '{guess}'?" if guess else ""
            raise InputError(f"{file} {cause}.{hint} Choose with --network from: {choices}.")
        name = name or names[0]
        generated, found = self.path.suffix.lower() == ".m", self.networks[name]
        if isinstance(found, Unsupported):
            raise InputError(f"{file}: the network '{name}' {found}. {_REMEDY}")
        title = self.path.stem if len(names) == 1 else f"{self.path.stem}, {name}"
        source = Source(file, "" if generated else name, found.trainer)
        if data := data_of(found, self.variables):
            with suppress(InputError):  # data that no table could hold
                return _with_data(found, data, title, source, self._records())
        return _bare(found, title, replace(source, evidence=_lack(self._records())))

    def _records(self) -> list[str]:
        return [name for name, value in self.variables.items() if is_record(value)]


def open_network(path: Path | str, name: str | None = None) -> ImportedRun:
    """`name` chooses among the networks of a MAT file that holds several."""
    return NetworkFile.read(Path(path)).run(name)


def _tried(read: Callable[[Any], Found], what: Any) -> Found | Unsupported:
    try:
        return read(what)
    except Unsupported as fault:
        return fault


def _lack(records: list[str]) -> str:
    if not records:
        return "The file holds no data that can be shown to be its own."
    return f"No data in the file reproduce the training record {listed(records)} with it."


def _names(letter: str, count: int) -> tuple[str, ...]:
    return tuple(f"{letter}{k + 1}" for k in range(count))


def _study(found: Found, problem: BareNetwork | OpenedTable, title: str) -> Study:
    network = found.network
    shape = Architecture(network.sizes[1:-1], network.activation, transfers=network.transfers)
    return Study(problem, title, _METHODS.get(found.trainer, "lm"), network=shape)


def _unrecorded(found: Found, study: Study, source: Source) -> ImportedRun:
    return ImportedRun(
        name=study.title,
        study=study,
        network=found.network,
        samples=samples_of(study.problem),
        subsets=None,
        curve=None,
        history={"train": np.array([np.nan])},
        best_epoch=0,
        stop=None,
        seconds=0.0,
        source=source,
    )


def _bare(found: Found, title: str, source: Source) -> ImportedRun:
    scaling, sizes = found.network.pieces[0].input_scaling, found.network.sizes
    unknown = np.isnan(found.input_ranges).any(axis=0)
    around = scaling.restore(np.array([[-1.0], [1.0]]))
    low, high = np.sort(np.where(unknown, around, found.input_ranges), axis=0).tolist()
    problem = BareNetwork(
        _names("x", sizes[0]),
        _names("y", sizes[-1]),
        tuple(low),
        tuple(high),
        tuple(np.flatnonzero(unknown).tolist()),
    )
    return _unrecorded(found, _study(found, problem, title), source)


def _with_data(
    found: Found, data: Data, title: str, source: Source, records: list[str]
) -> ImportedRun:
    record, x, y = data.record, data.inputs.values, data.targets.values
    used = ~np.isnan(x).any(axis=1)
    if record:
        used &= record.subsets >= 0
    inputs, targets = _names("x", x.shape[1]), _names("y", y.shape[1])
    columns = map(Column, inputs + targets, np.hstack([x, y])[used].T.copy())
    problem = OpenedTable(table=Table(source.file, tuple(columns)), inputs=inputs, targets=targets)
    study = _study(found, problem, title)
    named = listed(list(dict.fromkeys([data.inputs.name, data.targets.name])))
    if record is None:
        evidence = f"The data in {named} span the very ranges that it stores."
        if records:
            evidence += f" {_lack(records)}"
        return _unrecorded(found, study, replace(source, evidence=evidence))
    evidence = f"The data in {named} reproduce the errors of the training record {record.name}."
    _, validation, test = (
        100 * np.bincount(record.subsets[used], minlength=3) / used.sum()
    ).tolist()
    split = Split(round(validation, 1), round(test, 1))
    study = replace(study, split=split, equal_weighting=record.scaled)
    return replace(
        _unrecorded(found, study, replace(source, evidence=evidence)),
        subsets=record.subsets[used],
        history=record.history,
        best_epoch=record.epoch,
        stop=record.stop,
        seconds=record.seconds,
    )
