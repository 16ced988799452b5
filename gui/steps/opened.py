"""The first step for a network that came without its data."""

from engine.training.study import Study
from gui.exhibits.figure_view import FigureView
from gui.session.document import Document
from gui.steps.step import Step
from gui.widgets.layout import Elided, column, label

_WORDS = (
    "This network came without its data. It needs none to predict or to be exported: see Use.",
    "To train it further, open a table of its inputs and targets, with the columns in MATLAB's "
    "order. Training then goes on from MATLAB's weights.",
)


class DataStep(Step):
    key = "problem"
    title = "Data"
    purpose = "The table on which training goes on."

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._title = Elided(role="title")
        words = [label(paragraph, "hint", wrap=True) for paragraph in _WORDS]
        self.setLayout(column(self._title, *words, self.fault, None, gap=10, pad=14))
        self.preview = empty = FigureView()
        empty.show_figure(None, "There are no data to show.")

    @property
    def beside_results(self) -> bool:
        return bool(self.document.chosen)

    def show_study(self, study: Study) -> None:
        self._title.setText(study.title)
