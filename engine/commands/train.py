"""epifit train"""

import argparse
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, get_args

from engine.analysis.cases import remarks
from engine.analysis.cases.tables import results
from engine.analysis.plots.folds import folds_sheet, pooled_score
from engine.analysis.summary import baseline_errors
from engine.analysis.verdict.finding import Verdict
from engine.commands.auto import (
    CHOSEN,
    add_auto_arguments,
    choice_record,
    chosen_studies,
    print_choices,
)
from engine.commands.batches import add_batch_arguments, check_out, save, train_shown
from engine.commands.printing import note, print_json, print_sheet
from engine.commands.range_flags import add_range_argument, check_cells, flagged_ranges
from engine.commands.remedy_flags import remedy_flags
from engine.commands.series_flags import (
    add_series_arguments,
    flagged_series,
    in_order_of_time,
)
from engine.commands.source_flags import add_source_arguments, chosen_case
from engine.commands.table_flags import add_table_arguments, table_choices
from engine.data.splitting import SUBSETS, Mode, parse_percentages
from engine.errors import InputError
from engine.methods.catalogue import METHODS
from engine.networks.activations import HIDDEN_ACTIVATIONS
from engine.optimizers.search import Search
from engine.optimizers.stopping import Stopping
from engine.results.judges import Judge, judge_of
from engine.sources.loading import load_study
from engine.sources.model_files import holds_model
from engine.storage.session import Session
from engine.training.cases import all_cases, by_case
from engine.training.checks import check
from engine.training.duration import time_estimate
from engine.training.folds import folds_of
from engine.training.run import Run, best_index
from engine.training.study import Study

# With any of these, a model file trains by lm unless --method says otherwise.
_FOR_SAMPLES = (
    "neurons",
    "start",
    "split",
    "split_mode",
    "group_by",
    "folds",
    "equal_weighting",
    "epochs",
    "max_fail",
    "min_grad",
    "goal",
    "max_mu",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    add_range_argument(parser)
    add = parser.add_argument
    add("--inputs", metavar="COLUMNS", help="names, or numbers and ranges such as 1-4,7")
    add("--targets", metavar="COLUMNS", help="default: the last column")
    add("--log", metavar="COLUMNS", help="inputs or targets that the network sees as logarithms")
    add("--method", metavar="M", help=", ".join(METHODS))
    add("--neurons", metavar="N[,N…]", help="a number for each hidden layer: 10, or 20,10,5")
    add("--activation", metavar="A", help=", ".join(HIDDEN_ACTIVATIONS))
    add("--start", choices=("nguyen-widrow", "uniform"), help="the initial weights")
    add("--split", metavar="TRAIN/VALIDATION/TEST", help="percentages, as in 70/15/15")
    add("--split-mode", choices=get_args(Mode), help="groups keeps rows with equal inputs together")
    add("--group-by", metavar="COLUMN", help="keep the rows together that agree in this column")
    add("--folds", type=int, metavar="K", help="cross-validation: K runs, each with its own test")
    add("--equal-weighting", action="store_true", default=None, help="of outputs of any size")
    add("--epochs", type=int, metavar="N")
    add("--max-fail", type=int, metavar="N", help="validation failures in a row; 0 turns it off")
    add("--min-grad", type=float, metavar="X")
    add("--goal", type=float, metavar="X", help="stop at this training error")
    add("--max-mu", type=float, metavar="X")
    add("--seconds", type=float, metavar="X", help="a time limit for each run")
    add("--seed", type=int, metavar="N")
    add("--runs", type=int, default=1, metavar="N", help="with the seeds seed, seed + 1, …")
    add(
        "--all-cases", action="store_true", help="train each case of the model, with these settings"
    )
    add("--tolerance", type=float, metavar="X", help="of the method adaptive")
    add("--points", type=int, metavar="N", help="collocation points, for ga-asa and its kin")
    add("--population", type=int, metavar="N", help="chromosomes or particles")
    add("--generations", type=int, metavar="N", help="of the global stage; --epochs is the local")
    add("--stall", type=int, metavar="N", help="generations without progress; 0 turns it off")
    add("--bound", type=float, metavar="X", help="on the size of each weight")
    add_series_arguments(parser)
    add_auto_arguments(parser)
    add_batch_arguments(parser)
    add_table_arguments(parser, own_range=True)


def run(arguments: argparse.Namespace) -> None:
    study = _study(arguments)
    judge = judge_of(study.problem)
    if study.problem.lag_setting:
        study = in_order_of_time(study)
    if not (arguments.auto or arguments.all_cases):
        check(study)
    studies = (all_cases if arguments.all_cases else Study.seeded)(study, arguments.runs)
    check_out(arguments.out)
    for line in study.problem.notes(study.split.group_by):
        note(line)
    if arguments.auto:
        studies = chosen_studies(studies, arguments)
    if estimate := time_estimate(studies[0], len(studies)):
        note(estimate)
    runs = train_shown(studies, arguments.workers)
    if left_out := runs[0].samples.left_out:
        note(f"{left_out} rows lack an input and were left out.")
    if arguments.neurons and not study.uses("network.neurons"):
        note(f"The method {study.method} sizes its own network, so --neurons has no effect.")
    best = best_index(runs)
    folds = folds_of(runs[0], runs) if study.uses("split") and not arguments.all_cases else []
    if arguments.json:
        records = list(map(_record, runs, judge.verdicts(runs)))
        record = {"method": runs[best].study.method, "best_run": best + 1, "runs": records}
        if arguments.auto:
            record["auto"] = choice_record(runs[best])
        print_json(record | {"cross_validation": asdict(pooled_score(folds)) if folds else None})
    elif arguments.all_cases:
        _print_cases(runs, judge)
    else:
        print_choices(runs)
        print_sheet(judge.table(runs))
        if folds:
            print()
            print_sheet(folds_sheet(folds))
        if baselines := judge.baselines(runs[best]):
            print(f"\nRun {best + 1}:" if len(runs) > 1 else "")
            print_sheet(baselines)
    _note_verdicts(runs, judge, arguments)
    save(Session(tuple(runs), study, arguments.runs), arguments.out)


def _print_cases(runs: Sequence[Run], judge: Judge) -> None:
    """Each run, where a case has several; then the papers' table, with a row a case."""
    found = by_case(runs[0], runs)
    if len(runs) > len(found.runs):
        each = judge.table(runs)
        rows = [[run.study.case, *row] for run, row in zip(runs, each.rows, strict=True)]
        print_sheet(replace(each, header=["Case", *each.header], rows=rows))
    if found.runs:
        print("\n" * (len(runs) > len(found.runs)), end="")
        print_sheet(results(found))
    for words in filter(None, (remarks.note(found), remarks.warning(found))):
        note(words)


def _note_verdicts(runs: Sequence[Run], judge: Judge, arguments: argparse.Namespace) -> None:
    """On the best run of each case."""
    for case in dict.fromkeys(run.study.case for run in runs):
        own = [run for run in runs if run.study.case == case]
        best = own[best_index(own)]
        found = judge.verdict(best, runs)
        if arguments.json and found.level == "good":
            continue
        whose = f"Run {runs.index(best) + 1}" if len(runs) > 1 else ""
        if arguments.all_cases:
            whose = f"Case {case}, {whose.lower()}" if len(own) > 1 else f"Case {case}"
        note(f"{whose}: {found.sentence}" if whose else found.sentence)
        remedy = None if arguments.auto else found.remedy  # --auto takes none of its flags
        if remedy and (flags := remedy_flags(best.study.editable(), remedy.study)):
            note(f"{remedy.label}: {flags}")


def _study(arguments: argparse.Namespace) -> Study:
    def given(*names: str) -> dict[str, Any]:
        values = {name: getattr(arguments, name) for name in names}
        return {name: value for name, value in values.items() if value is not None}

    check_cells(arguments)
    if arguments.all_cases and arguments.case is not None:
        raise InputError("--case trains one case and --all-cases each of them. Leave one out.")
    study = load_study(arguments.source, table_choices(arguments), note, arguments.system)
    study = flagged_ranges(chosen_case(study, arguments, arguments.all_cases), arguments)
    study = flagged_series(study, arguments) or _with_columns(study, arguments)
    if arguments.log is not None:
        table = study.problem.data
        logged = table.pick(arguments.log) if table else ()
        study = replace(study, problem=study.problem.with_logs(logged))
    bare_model = holds_model(Path(arguments.source))
    if bare_model and not study.problem.ranged and (given(*_FOR_SAMPLES) or arguments.runs > 1):
        study = replace(study, method="lm")
    split, network = study.split, replace(study.network, **given("activation", "start"))
    if arguments.split is not None:
        validation, test = parse_percentages(arguments.split)
        split = replace(split, validation=validation, test=test)
    if arguments.group_by is not None:
        split = replace(split, mode="groups", group_by=_group_column(study, arguments.group_by))
    elif arguments.split_mode not in (None, "groups"):
        split = replace(split, group_by=None)
    if arguments.activation is not None:
        network = replace(network, transfers=())
    if arguments.neurons is not None:
        network = network.resized(_neurons(arguments.neurons))
    if given(*CHOSEN):  # what a study file's search chose is no longer what is trained
        study = replace(study, choice=None)
    return replace(
        study,
        split=replace(split, mode=arguments.split_mode or split.mode, **given("folds")),
        network=network,
        stopping=replace(study.stopping, **given(*(field.name for field in fields(Stopping)))),
        search=replace(study.search, **given(*(field.name for field in fields(Search)))),
        **given("method", "seed", "equal_weighting", "tolerance", "decay"),
    )


def _with_columns(study: Study, arguments: argparse.Namespace) -> Study:
    if arguments.inputs is None and arguments.targets is None:
        return study
    table, roles = study.problem.data, study.problem.roles
    if table is None or roles is None:
        noun = study.problem.noun
        raise InputError(f"--inputs and --targets choose columns of a table, but this is {noun}.")
    inputs, targets = (
        () if text is None else table.pick(text) for text in (arguments.inputs, arguments.targets)
    )
    targets = targets or tuple(name for name in roles[1] if name not in inputs)
    return replace(study, problem=study.problem.with_roles(*table.roles(inputs, targets)))


def _group_column(study: Study, text: str) -> str:
    if study.problem.data is None:
        raise InputError(
            f"--group-by chooses a column of a table, but this is {study.problem.noun}."
        )
    names = study.problem.data.pick(text)
    if len(names) != 1:
        raise InputError(f"--group-by {text}: name one column.")
    return names[0]


def _neurons(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in text.split(","))
    except ValueError:
        raise InputError(f"--neurons {text}: give whole numbers, as in 10 or 10,5.") from None


def _record(run: Run, found: Verdict) -> dict[str, Any]:
    scores = run.scores
    counts = {name: scores[name].samples if name in scores else 0 for name in SUBSETS}
    return {
        "case": run.study.case,
        "seed": run.study.seed,
        "epochs": run.epochs,
        "best_epoch": run.best_epoch,
        "stop": run.stop and run.stop.value,
        "seconds": run.seconds,
        "gradient": run.at("gradient"),
        "mu": run.at("mu"),
        "fitness": run.at("fitness", run.best_epoch),
        "evaluations": run.at("evaluations"),
        "reference_error": None if run.curve_error is None else float(run.curve_error.max()),
        "verdict": {"cause": found.cause, "sentence": found.sentence},
        "auto": choice_record(run),
        "baselines": baseline_errors(run),
        "series": None,
        "ranges": None,
        "samples": dict.fromkeys(SUBSETS) if run.subsets is None else counts,
        **{
            measure: {
                name: getattr(scores[name], measure) if name in scores else None
                for name in (*SUBSETS, "all")
            }
            for measure in ("mse", "r")
        },
        **judge_of(run.study.problem).record(run),
    }
