"""How the file is read: what was detected, with a way to override each item."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from engine.decoding import CODE_PAGES
from engine.readers.choices import Ambiguous, Choices
from engine.readers.reading import Reading
from gui.widgets.controls import Choice, Form
from gui.widgets.layout import button, restyle

_SEPARATORS = {
    "comma": "Comma",
    "semicolon": "Semicolon",
    "tab": "Tab",
    "bar": "Bar |",
    "space": "Spaces",
    "aligned": "Two or more spaces",
    "none": "None: one column",
}
_ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16", "utf-16-le": "UTF-16 LE"} | CODE_PAGES
_HEADERS = {0: "No names"} | {row: f"Row {row}" for row in range(1, 201)}
_FIELDS: dict[str, tuple[str, str, dict[Any, str]]] = {
    "sheet": ("Sheet", "The sheet of the workbook that holds the table.", {}),
    "block": ("Block", "Empty rows or columns part this sheet into several tables.", {}),
    "variable": ("Variable", "The MATLAB variable with the table, or with the inputs.", {}),
    "targets_variable": ("Targets from", "A second variable, which holds the targets.", {}),
    "encoding": ("Encoding", "Change this if letters in the names look wrong.", _ENCODINGS),
    "separator": ("Separator", "What stands between the cells of a row.", _SEPARATORS),
    "header": ("Column names", "The row of the file that names the columns.", _HEADERS),
    "decimal": (
        "Decimal mark",
        "Whether 1,234 is a little over one, or over a thousand.",
        {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    ),
    "dates": (
        "Dates",
        "Whether 01/02/2020 is in February or in January.",
        {"day-first": "Day first: 31/12", "month-first": "Month first: 12/31"},
    ),
    "transpose": (
        "Samples",
        "nftool keeps a sample in each column; most tables have one in each row.",
        {False: "In rows", True: "In columns"},
    ),
    "value_labels": (
        "Value labels",
        "Labelled values are categories. Take their codes for a scale, or for a target.",
        {True: "As categories", False: "As their codes"},
    ),
    "keep_totals": ("Totals", "Rows that sum up others are no samples.", {True: "Keep them"}),
}
_UNSET = {
    "block": "The whole sheet",
    "targets_variable": "The same variable",
    "keep_totals": "Leave them out",
}
_TYPED = {
    "missing": (
        "Missing code",
        "None, or as in -999",
        "What the file writes in place of a missing value. Part several by semicolons, as in "
        "-999; 9999. Cases=-1 holds for that column alone.",
    ),
    "range": ("Cells", "All, or as in B3:F40", "Read only these, with the row of names."),
    "leave_out": (
        "Leave out rows",
        "As in 5, 9-12; Cases<=0",
        "Rows by their numbers in the file, or by a condition; part these by semicolons. "
        "Or select rows in the table.",
    ),
}
_OF_CELLS = ("header", "decimal", "transpose", "keep_totals")  # which SPSS and Stata files lack
_KEEPING_COLUMNS = ("where", "missing", "leave_out")
_ANOTHER_SHEET = ("sheet", "variable")
_MOST_VALUES = 2000


class ChoicesForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choices = Choices()
        self._form = Form()
        self._reading: Reading | None = None
        self.controls = {setting: Choice() for setting in _FIELDS}
        for setting, (name, hint, titles) in _FIELDS.items():
            self._form.add(name, self.controls[setting], hint)
            self._offer(setting, titles, None)
            self._form.setRowVisible(
                self.controls[setting], bool(titles) and setting != "value_labels"
            )
            self.controls[setting].edited.connect(lambda value, s=setting: self.set(s, value))
        self.typed = {setting: QLineEdit() for setting in _TYPED}
        self.missing = self.typed["missing"]
        for setting, (name, example, hint) in _TYPED.items():
            self.typed[setting].setPlaceholderText(example)
            self._form.add(name, self.typed[setting], hint)
            self.typed[setting].editingFinished.connect(partial(self._take, setting))
        self.column, self.value = Choice([(None, "All rows")]), Choice()
        self._form.add("Keep rows by", self.column, "Take one region of many, for instance.")
        self._form.add("With the value", self.value, "Only the rows with this value are kept.")
        self._form.setRowVisible(self.value, False)
        self.column.edited.connect(self._list_values)
        self.value.edited.connect(self._filter)
        self.part = button(  # which the dialog places among its links
            "Only a part of it…", "Choose cells, or leave rows out.", self._show_part, "link"
        )
        for field in (self.typed["range"], self.typed["leave_out"]):
            self._form.setRowVisible(field, False)
        self.setLayout(self._form)

    def _show_part(self) -> None:
        self.part.hide()
        self._form.setRowVisible(self.typed["leave_out"], True)
        self._form.setRowVisible(self.typed["range"], not self._reading or self._reading.has_cells)

    def set(self, setting: str, value: Any) -> None:
        if setting == "block" and value:
            value = int(value)  # an answer to a question is text
        self.choices = replace(self.choices, **{setting: value})
        if setting in _ANOTHER_SHEET:
            self._forget("block", "range", "leave_out")
        elif setting in ("block", "range"):
            self._forget("range" if setting == "block" else "block", "header")
        if setting not in _KEEPING_COLUMNS and self.choices.where:
            self.choices = replace(self.choices, where=None)
            self.column.put(None)
            self._form.setRowVisible(self.value, False)
        self.edited.emit()

    def _forget(self, *settings: str) -> None:
        self.choices = replace(self.choices, **dict.fromkeys(settings))
        for setting in settings:
            if setting in self.typed:
                self.typed[setting].clear()
            else:
                self.controls[setting].put(None)

    def add_to(self, setting: str, items: Sequence[str]) -> None:
        """To a typed list."""
        field = self.typed[setting]
        field.setText("; ".join(filter(None, [field.text().strip(), *items])))
        if setting == "leave_out":
            self._show_part()
        self._take(setting)

    def _take(self, setting: str) -> None:
        text = self.typed[setting].text().strip()
        items = tuple(filter(None, map(str.strip, text.split(";"))))
        if (value := (text if setting == "range" else items) or None) != getattr(
            self.choices, setting
        ):
            self.set(setting, value)

    def show_reading(self, reading: Reading) -> None:
        self._reading, found = reading, reading.found
        listed = {"sheet": reading.sheets, "variable": reading.variables}
        if not found.targets_file:
            listed["targets_variable"] = reading.variables
        for setting, (_, _, titles) in _FIELDS.items():
            control = self.controls[setting]
            restyle(control, "faulty", False)
            if setting == "block":
                titles = {k: block.title for k, block in enumerate(reading.blocks, 1)}
                self._form.setRowVisible(control, bool(titles))
            elif setting in _OF_CELLS:
                self._form.setRowVisible(control, reading.has_cells)
            elif setting in listed:
                titles = {name: name for name in listed[setting]}
                self._form.setRowVisible(control, len(titles) > 1)
            elif setting == "targets_variable":
                continue
            elif setting in ("encoding", "separator", "dates", "value_labels"):
                self._form.setRowVisible(control, getattr(found, setting) is not None)
            self._offer(setting, titles, getattr(found, setting))
        self.column.offer([(None, "All rows"), *((name, name) for name in reading.whole.names)])

    def ask(self, question: Ambiguous) -> Sequence[tuple[str, str]]:
        """Marks the item in doubt. Returns its options with their titles."""
        control, known = self.controls[question.setting], _FIELDS[question.setting][2]
        titles = {option: known.get(option, option) for option in question.options}
        control.offer([(None, "Choose…"), *titles.items()])
        _widen_list(control)
        self._form.setRowVisible(control, True)
        restyle(control, "faulty", True)
        if question.details and not self._reading:  # which part is meant; it may not be text at all
            for setting in ("encoding", "separator"):
                self._form.setRowVisible(self.controls[setting], False)
        return list(titles.items())

    def _offer(self, setting: str, titles: dict[Any, str], found: Any) -> None:
        chosen = getattr(self.choices, setting)
        detected = f"{titles.get(found, found)} (detected)"
        unset = _UNSET.get(setting, detected if chosen is None and found is not None else "Detect")
        self.controls[setting].offer([(None, unset), *titles.items()])
        self.controls[setting].put(chosen)
        _widen_list(self.controls[setting])

    def _list_values(self, name: str | None) -> None:
        values = (
            self._reading.whole.column(name).spellings(_MOST_VALUES)
            if name and self._reading
            else {}
        )
        self.value.offer((value, value) for value in values)
        self._form.setRowVisible(self.value, bool(values))
        self._filter(self.value.get())

    def _filter(self, value: str | None) -> None:
        self.set("where", None if value is None else f"{self.column.get()}={value}")


def _widen_list(control: Choice) -> None:
    """Long names often differ only where a narrow list would cut them."""
    entries = control.view()
    entries.setMinimumWidth(min(entries.sizeHintForColumn(0) + 30, 700))
