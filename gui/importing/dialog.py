"""Shows how a file reads, and takes a role for each column."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QModelIndex, QTimer, Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QTabWidget, QWidget

from engine.data.coding import log_fault
from engine.data.first_roles import first_roles, left_aside, misfit, roles_for
from engine.errors import InputError
from engine.exhibits.sheet import Sheet, table_sheet
from engine.readers.choices import Ambiguous, Choices
from engine.readers.leaving import lines_text
from engine.readers.reading import Pasted, Reader, Reading, read
from engine.sources.loading import table_study
from engine.sources.series import series_study
from engine.wording import listed
from gui.exhibits.sheet_view import SheetView
from gui.importing.choices_form import ChoicesForm
from gui.importing.missing_codes import CodeWarning
from gui.importing.roles import RoleTable
from gui.manual import offer_help
from gui.widgets import questions
from gui.widgets.layout import Elided, Message, button, clear, column, holder, label, row
from gui.worker import Job, Worker

_VARIABLES = "Variables", ("Variable", "Rows × columns")
_BLOCKS = "Tables", ("Table", "Cells and names")


class ImportDialog(QDialog):
    """`taken` carries a study of the table. Without `roles`, only the table matters.

    `widths` are the numbers of inputs and targets that a trained network asks for.
    """

    taken = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        source: Path | Pasted,
        roles: bool = True,
        widths: tuple[int, int] | None = None,
        reader: Reader | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import a table")
        offer_help(self, "tables.md")
        self.reading: Reading | None = None
        self._with_roles, self._widths = roles, widths
        self._reading_of = partial(_read, reader or read, source)
        self._chosen: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
        self._logs: tuple[str, ...] = ()
        self._columns: list[tuple[str, bool]] = []  # that the roles are for; which are text
        self._reader = Worker(self)
        self.form, self.roles = ChoicesForm(), RoleTable()
        self.preview, self.left_out, self._tabs = SheetView(), SheetView(), QTabWidget()
        self.preview.setSelectionBehavior(SheetView.SelectionBehavior.SelectRows)
        self._tabs.tabBar().setAccessibleName("Table or rows left out")
        self._tabs.addTab(self.preview, "Table")
        self._tabs.addTab(self.left_out, "Rows left out")
        self.leave = button(
            "Leave out the selected rows",
            "Their numbers in the file go to the field Leave out rows.",
            self._leave_out,
            "link",
        )
        self._tabs.setCornerWidget(self.leave)
        self.leave.hide()
        self.notes, self.fault, self.answers = Message("hint"), Message(), row()
        self.codes = CodeWarning()
        self._question: Ambiguous | None = None  # whose options stand in the preview
        self.progress = QProgressBar(textVisible=False, maximum=100)
        self.progress.setAccessibleName("Reading")
        self.second = button(
            "Targets in another file…", "As nftool keeps them.", self._choose_second, "link"
        )
        self.take = button("Import", "Use the table as it is shown.", self._take, "primary")
        self.take.setDefault(True)
        cancel = button("Cancel", "Stop reading, and import nothing.", self.reject)
        links = row(self.form.part, self.second, None)
        left = column(label("HOW IT IS READ", "heading"), self.form, links, pad=12)
        left.addWidget(self.roles if roles else holder(column()), 1)
        self.second.setVisible(roles)
        side = holder(left, "panel")
        side.setFixedWidth(28 * self.fontMetrics().height())
        body = row(side, holder(column(self._tabs, pad=4), "panel"), grow=1)
        footer = row(self.notes, self.progress, cancel, self.take, grow=0)
        title = Elided(source.name, "title")
        self.setLayout(
            column(title, body, self.codes, self.fault, self.answers, footer, pad=12, grow=1)
        )
        self.resize(parent.window().size() * 0.9)
        self._timer = QTimer(self, interval=80)
        self._timer.timeout.connect(self._show_progress)
        self.form.edited.connect(self._read)
        self.roles.edited.connect(self._choose_roles)
        self.codes.accepted.connect(partial(self.form.add_to, "missing"))
        self.preview.clicked.connect(self._answer)
        self.preview.selectionModel().selectionChanged.connect(self._offer_leaving)
        self._tabs.currentChanged.connect(self._offer_leaving)
        self._read()

    def done(self, result: int) -> None:
        self._reader.cancel()
        super().done(result)
        # A workbook's reader cannot be interrupted; the dialog waits for it out of sight.
        self._reader.idle.connect(self.deleteLater)
        if not self._reader.busy:
            self.deleteLater()

    def _read(self) -> None:
        self.take.setEnabled(False)
        self.progress.setValue(0)
        self.progress.show()
        self._timer.start()
        self._reader.submit(partial(self._reading_of, self.form.choices), self._show, self._fail)

    def _show_progress(self) -> None:
        if self._reader.job and self._reader.job.progress:
            self.progress.setValue(round(100 * self._reader.job.progress))

    def _end_reading(self, reading: Reading | None) -> None:
        self.reading, self._question = reading, None
        self.preview.clearSelection()
        self._offer_leaving()
        self.codes.show_suspects(reading.suspects if reading else ())
        self._tabs.setTabText(0, "Table")
        self._timer.stop()
        self.progress.hide()
        clear(self.answers)
        self.preview.show_sheet(table_sheet(reading.table) if reading else None)
        left_out = reading.left_out if reading else []
        self.left_out.show_sheet(Sheet("Rows left out", ("Row", "Why", "Text"), left_out))
        self._tabs.setTabText(1, f"Rows left out ({len(left_out):,})")
        self._tabs.setTabVisible(1, bool(left_out))
        self.notes.say(reading.in_words() if reading else " ")

    def _show(self, reading: Reading) -> None:
        columns = [(c.name, c.kind == "text" and not c.fault) for c in reading.table.columns]
        same, self._columns = self._columns == columns, columns
        self._end_reading(reading)
        self.form.show_reading(reading)
        self.second.setVisible(self._with_roles and reading.has_cells)
        if same:
            inputs, targets = self._chosen
        elif self._widths:
            inputs, targets = roles_for(reading.table, reading.targets, self._widths)
        else:
            inputs, targets = first_roles(reading.table, reading.targets)
        self._choose_roles(inputs, targets, self._logs if same else ())

    def _fail(self, fault: InputError) -> None:
        self._end_reading(None)
        self.roles.put((), (), ())
        if not isinstance(fault, Ambiguous):
            self.fault.say(fault, "fault")
            return
        self.fault.say(f"{fault.cause} Which is meant?", "warning")
        options = self.form.ask(fault)
        if len(options) <= 6:  # more are chosen in the form
            for option, title in options:
                answer = partial(self.form.set, fault.setting, option)
                self.answers.addWidget(button(title.replace("&", "&&"), "Read it so.", answer))
        self.answers.addStretch(1)
        if fault.details:
            self._question = fault
            rows = list(zip(fault.options, fault.details, strict=True))
            title, header = _BLOCKS if fault.setting == "block" else _VARIABLES
            self.preview.show_sheet(Sheet(title, header, rows))
            self._tabs.setTabText(0, title)
            self.fault.say(f"{fault.cause} Click the one that is meant.", "warning")

    def _answer(self, index: QModelIndex) -> None:
        if question := self._question:
            self.form.set(question.setting, question.options[index.row()])

    def _choose_roles(
        self, inputs: tuple[str, ...], targets: tuple[str, ...], logs: tuple[str, ...]
    ) -> None:
        assert self.reading is not None
        table, self._chosen = self.reading.table, (inputs, targets)
        self._logs = logs
        self.roles.put(table.columns, inputs, targets, None if self._widths else logs)
        faults = [c.fault for c in table.columns if c.fault and c.name in inputs + targets]
        faults += filter(None, (log_fault(table, table.column(name)) for name in logs))
        if self._widths and (why := misfit(table, self._chosen, self._widths)):
            faults.append(why)
        if not ((inputs and targets) or self._lone_series):
            faults.append("Tick at least one input and one target.")
        if not self._with_roles:
            self.fault.say("")
        elif faults:
            self.fault.say(faults[0], "fault")
        elif self._lone_series:
            self.fault.say(f"{targets[0]} will be forecast from its own earlier values.", "strong")
        else:
            aim = f"The network will learn to predict {listed(targets)} from {listed(inputs)}"
            more = left_aside(table, self._chosen) or "Tick other targets or inputs to change that."
            self.fault.say(f"{aim[:200]}. {more[:200]}", "strong")
        self.take.setEnabled(not (faults and self._with_roles) and not self._reader.busy)

    @property
    def _lone_series(self) -> bool:
        """A table of one column has nothing else to learn from."""
        alone = self.reading is not None and len(self.reading.table.columns) == 1
        return alone and self._with_roles and bool(self._chosen[1])

    def _offer_leaving(self) -> None:
        selected = self.preview.selectionModel().hasSelection()
        self.leave.setVisible(bool(self.reading and selected and not self._tabs.currentIndex()))

    def _leave_out(self) -> None:
        if self.reading and (rows := self.preview.selected_rows()):
            self.form.add_to("leave_out", [lines_text(self.reading.lines[rows])])

    def _choose_second(self) -> None:
        path = None
        if not self.form.choices.targets_file:
            path = questions.path_to_open(self, "Targets", questions.DATA_FILTER, "data")
        name = path.name.replace("&", "&&") if path else ""
        self.second.setText(f"Leave out {name}" if path else "Targets in another file…")
        self.form.set("targets_file", path and str(path))

    def _take(self) -> None:
        if self.reading and not self._reader.busy:  # a code may just have been typed
            self.accept()
            study = table_study(self.reading.table, *self._chosen)
            if self._lone_series:
                self.taken.emit(series_study(self.reading.table, self._chosen[1][0], study.title))
            else:
                self.taken.emit(replace(study, problem=study.problem.with_logs(self._logs)))


def _read(reader: Reader, source: Path | Pasted, choices: Choices, job: Job) -> Reading:
    def pace(share: float) -> None:
        job.checkpoint()
        job.report(share)

    reading = reader(source, choices, pace)
    _ = reading.table.digest  # here, so that comparing studies never holds the window up
    return reading
