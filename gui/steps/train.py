"""Step 4: the method, its stopping rules, and how training is going."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLabel

from engine.analysis.preview import Preview
from engine.analysis.summary import progress_sheet
from engine.methods.average import AVERAGE
from engine.methods.catalogue import METHODS
from engine.methods.two_stages import MOST_POPULATION
from engine.optimizers.stopping import Stopping
from engine.results.judges import judge_of
from engine.training.auto import suits
from engine.training.cases import BASE, cases_of
from engine.training.duration import time_estimate
from engine.training.study import LARGEST_SEED, MOST_RUNS, Study
from gui.exhibits.sheet_view import SheetView
from gui.session.document import Document
from gui.session.trainer import Trainer
from gui.steps.step import Step
from gui.widgets.controls import Choice, Control, Form, Number, Tick, Whole, commit_typing
from gui.widgets.layout import Message, button, column, fold, holder, label, row

_REAL_RULES = (
    ("goal", "Error goal", "Stop once the training error is this small."),
    ("min_grad", "Minimum gradient", "Stop once the error falls less steeply than this."),
    ("max_mu", "Largest mu", "Mu grows while steps fail, making them cautious. Stop beyond this."),
    ("seconds", "Time limit (s)", "Stop after this long. 0 sets no limit."),
)
_SEARCH_SETTINGS: tuple[tuple[str, str, Callable[[], Control], str], ...] = (
    ("population", "Population", partial(Whole, 4, MOST_POPULATION), "Chromosomes or particles."),
    ("generations", "Generations", partial(Whole, 0, 10**6), "The length of the global stage."),
    ("stall", "Stall limit", partial(Whole, 0, 10**6, "Off"), "Hand over after so many in vain."),
    ("bound", "Weight bound", Number, "No weight grows beyond this, relative to its state's size."),
)


class TrainStep(Step):
    key = "train"
    title = "Train"
    purpose = "How the weights are found."

    def __init__(
        self,
        document: Document,
        sweep: Callable[[], object],
        trainer: Trainer | None = None,
        train_cases: Callable[[], object] = lambda: None,
    ) -> None:
        """With a trainer, it offers to find the best network, or to train all cases."""
        super().__init__(document)
        self._trainer = trainer
        hint = (
            "Tries sizes and methods by cross-validation, without the test rows, and trains the "
            "best, or an average of the best few. Of the settings below, it takes only the seed "
            "and the weighting."
        )
        self.find_best = button("Find the best network", hint, self._find_best)
        hint = (
            "Trains each named case with the settings below, and sets them side by side in one "
            "tab. To add the base values, choose them under Case in step 1 and press Train."
        )
        self.all_cases = button("Train all cases", hint, train_cases)
        self.which_cases = Message("caption")
        if trainer:
            for signal in (trainer.started, trainer.ended):
                signal.connect(lambda: self.find_best.setEnabled(not trainer.busy))
                signal.connect(lambda: self.all_cases.setEnabled(not trainer.busy))
        basics = Form()
        self._methods = methods = Choice()
        self.bind(basics, "Method", methods, "method", "The algorithm that adjusts the weights.")
        self._advice = label(role="caption", wrap=True)
        basics.addRow(self._advice)
        self._recommended = ""
        self._reason = label(role="caption", wrap=True)
        self.follow = button("Use it", "Take the recommended method.", self._follow, "link")
        self._recommendation = holder(row(self._reason, self.follow, grow=0))
        basics.addRow(self._recommendation)
        self.duration = Message("caption")
        basics.addRow(self.duration)
        hint = "How closely each piece must meet the equations, relative to each state's size."
        self.bind(basics, "Tolerance", Number(), "tolerance", hint)
        hint = "What a large weight costs. More gives a smoother fit; 0.01 to 1 is usual."
        self.bind(basics, "Weight decay", Number(), "decay", hint)
        self.bind(
            basics,
            "Seed",
            Whole(0, LARGEST_SEED),
            "seed",
            "Decides the initial weights and the split. The same seed gives the same result.",
        )
        self.runs = Whole(1, MOST_RUNS)
        self.runs.edited.connect(document.set_repeats)
        hint = "Trains this many times, each with the next seed, and adds a Statistics tab."
        basics.add("Runs", self.runs, hint)
        self.only_for(lambda study: study.uses("seed"), basics, self.runs)
        self._advanced = holder(self._rules_form())
        self.unfold = fold("Advanced", "The stopping rules and other details.", self._advanced)

        self.progress, self.scores = SheetView(compact=True), SheetView(compact=True)
        self.stop_reason = Message("caption")
        self._outcome = holder(column(self.progress, self.stop_reason, self.scores, gap=6))
        self.elsewhere = Message("caption")
        self.sweep = button("Sweep…", "Try several sizes, methods and cases.", sweep, "link")
        parts = (
            self.find_best,
            self.all_cases,
            self.which_cases,
            basics,
            row(self.unfold, None, self.sweep),
            self._advanced,
            self.fault,
            self._outcome,
            self.elsewhere,
            None,
        )
        self.setLayout(column(*parts, gap=6, pad=14))

        self.settings = SheetView()
        ready = column(label("What will be trained", "title"), self.settings, pad=14, grow=1)
        self.preview = holder(ready)
        document.shown_changed.connect(self._show_run)
        document.live_changed.connect(self._show_run)
        self._show_run()

    def _rules_form(self) -> Form:
        self._rules = form = Form()
        for key, name, make, hint in _SEARCH_SETTINGS:
            self.bind(form, name, make(), f"search.{key}", hint)
        hint = "Stop after this many adjustments of the weights, local iterations or pieces."
        self._epochs = Whole(0, 10**8)
        self.bind(form, "Epochs", self._epochs, "stopping.epochs", hint, "rules.epochs")
        self.bind(
            form,
            "Validation checks",
            Whole(0, 10**6, at_lowest="Off"),
            "stopping.max_fail",
            "Stop after this many epochs in a row without a new best validation error. "
            "It guards against overfitting noisy data; exact solutions do not need it.",
            "rules.max_fail",
        )
        for key, name, hint in _REAL_RULES:
            self.bind(form, name, Number(), f"stopping.{key}", hint, f"rules.{key}")
        self.bind(
            form,
            "Equal weighting",
            Tick("Weight all outputs equally"),
            "equal_weighting",
            "Errors are in each output's own units, so large outputs dominate. "
            "This counts each error relative to its output's range instead.",
        )
        restore = button("Restore the method's rules", "Undo your changes.", self._restore, "link")
        form.addRow(row(restore, None))
        return form

    @property
    def beside_results(self) -> bool:
        return self.document.shown is not None

    def _find_best(self) -> None:
        commit_typing()
        if self._trainer:
            self._trainer.find_best()

    def _restore(self) -> None:
        self.document.set("stopping", Stopping())
        self.forget_typos()

    def show_study(self, study: Study) -> None:
        methods = [*METHODS.values(), *[AVERAGE] * bool(study.members)]
        self._methods.offer((method.name, f"{method.title} ({method.name})") for method in methods)
        super().show_study(study)
        self.find_best.setVisible(self._trainer is not None and suits(study))
        count = len(cases_of(study)) if self._trainer else 0
        self.all_cases.setVisible(count > 1)
        self.which_cases.say(count > 1 and f"The {count} named cases, without {BASE}.")
        self.sweep.setVisible(study.uses("method"))
        self.runs.put(self.document.repeats)
        caption = self._rules.labelForField(self._epochs)
        assert isinstance(caption, QLabel)
        caption.setText(study.algorithm.epochs_title)
        self._advice.setText(study.algorithm.advice)
        self._show_run()

    def show_preview(self, preview: Preview) -> None:
        self.settings.show_sheet(preview.settings)
        repeats = self.document.repeats
        self.duration.say("" if preview.faults else time_estimate(preview.study, repeats))
        advised = preview.recommendation if preview.study.uses("method") else None
        self._recommendation.setVisible(advised is not None)
        if advised:
            self._recommended, taken = advised.method, advised.method == preview.study.method
            name = "" if taken else f": {METHODS[advised.method].title}"
            self._reason.setText(f"Recommended{name}, as {advised.reason}.")
            self.follow.setVisible(not taken)

    def _follow(self) -> None:
        self.document.set("method", self._recommended)

    def _show_run(self) -> None:
        """Figures stand below the settings only if they are of the same problem."""
        run, study = self.document.shown, self.document.study
        if run and run.imported:  # our rules say nothing of its progress
            run = None
        own = run is not None and study is not None and run.study.problem == study.problem
        self._outcome.setVisible(own)
        words = ""
        if run and study and not own:
            other = "an earlier form of this" if run.study.subject == study.subject else "another"
            if run.study.case != study.case and run.identity == study.problem.identity:
                other = "another case of this"
            words = f"The result tabs show the run {run.name}, which is of {other} problem."
        self.elsewhere.say(words)
        if run and own:
            self.progress.show_sheet(progress_sheet(run))
            choice = run.study.choice
            self.stop_reason.say(choice.sentence() if choice and run.whole else run.ending())
            self.scores.setVisible(run.stop is not None)
            sheet = judge_of(run.study.problem).scores
            self.scores.show_sheet(sheet(run) if run.stop else None)
