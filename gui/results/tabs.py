"""The step's preview, then the tabs that suit the outcome on show.

Those are the model's while the user is on the Problem step, and else the chosen run's or fit's.
"""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from engine.analysis.verdict.finding import Remedy
from engine.analysis.view import Request, View
from engine.results.catalogue import PRESENTATIONS, presentation
from engine.storage.session import Usage
from engine.training.study import Study
from gui.results.summary_row import SummaryRow
from gui.results.tab_row import TabRow
from gui.results.view_tab import ViewTab
from gui.session.document import Document
from gui.widgets.layout import Message, button, column, holder, label, row, rule, tip
from gui.widgets.theme import theme
from gui.worker import REST, Job, Worker

_MODEL_VIEWS = PRESENTATIONS[Study.kind].views


class ResultTabs(QFrame):
    remedy_wanted = Signal(Study)

    def __init__(self, parent: QWidget, document: Document, previews: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("panel")
        self._document = document
        self._favourites: dict[bool, str] = {}  # the tab chosen last, of the model and of results
        self._expecting = False
        self._adjusting = False
        self._chosen = 0  # how many runs were
        self._model_views: list[View] = []  # those that apply, as far as is known
        self._model_asked: object = None  # the problem for which that was last asked
        self._judge = Worker(self)
        self.tabs = TabRow(self)
        self.tabs.tabBar().setAccessibleName("Preview and results")
        self.tabs.addTab(previews, "Preview")
        self.tabs.setTabToolTip(0, "What the settings of the wizard's current step mean.")
        self.views = {v.key: ViewTab(v) for kind in PRESENTATIONS.values() for v in kind.views}
        for tab in self.views.values():
            index = self.tabs.addTab(tab, tab.view.title)
            self.tabs.setTabToolTip(index, tip(tab.view.explanation))
            if tab.view.short_title:
                self.tabs.allow_short_title(index, tab.view.short_title)
            tab.usage_wanted.connect(self._keep_usage)
        self.back = button(
            "", "Show its tabs again, in place of the model's.", self._go_back, "link"
        )
        self._corner = holder(row(label("The wizard's model", "caption"), self.back, gap=10, pad=4))
        self.tabs.setCornerWidget(self._corner, Qt.Corner.TopRightCorner)
        self.summary = SummaryRow()
        self.verdict = Message()
        self.verdict.setAccessibleName("Verdict")
        self._remedy: Remedy | None = None
        hint = "Makes this change to the settings, and starts again. This result stays in the list."
        self.remedy = button("", hint, self._take_remedy)
        self.remedy.hide()
        lines = column(self.summary, row(self.verdict, self.remedy, grow=0), gap=5)
        lines.setContentsMargins(10, 0, 10, 3)
        self._footer = holder(column(rule(), lines, gap=5))
        self.setLayout(column(self.tabs, self._footer, gap=0, pad=3, grow=0))

        self.tabs.currentChanged.connect(self._note_choice)
        document.shown_changed.connect(self._refresh)
        document.view_changed.connect(self._refresh)
        document.names_changed.connect(self._refresh)
        document.live_changed.connect(self._follow_training)
        document.study_changed.connect(self._follow_study)
        document.usage_changed.connect(self._follow_study)
        document.tried.connect(self._follow_trial)
        document.source_changed.connect(self._begin)
        document.loaded.connect(self._show_loaded)
        theme().changed.connect(self._note_choice)
        self._judge_model()
        self._refresh()

    def show_preview(self) -> None:
        self._expecting = False
        self.tabs.setCurrentIndex(0)

    def show_model(self) -> None:
        """After an edit. One of the model's own tabs stays on show."""
        self._document.view_model(True)
        if not self._on_model_tab():
            self.show_preview()

    def _on_model_tab(self) -> bool:
        tab = self.tabs.currentWidget()
        return isinstance(tab, ViewTab) and tab.view in _MODEL_VIEWS

    def _go_back(self) -> None:
        self._document.view_model(False)
        self.show_results()

    def _keep_usage(self, usage: Usage) -> None:
        self._document.use(**vars(usage))

    def show_results(self) -> None:
        """Turns to the user's last result tab, or the first that suits the run."""
        suited = [key for key, tab in self.views.items() if self._offered(tab)]
        if suited and self.tabs.currentWidget() not in [self.views[key] for key in suited]:
            self._adjusting = True
            self.show_view(
                next((key for key in self._favourites.values() if key in suited), suited[0])
            )
            self._adjusting = False

    def show_view(self, key: str) -> None:
        if key in self.views and self._offered(self.views[key]):
            self.tabs.setCurrentWidget(self.views[key])

    def expect_results(self) -> None:
        self._expecting = True

    def drop_live_frames(self) -> None:
        """After Stop, drawing one would only delay the result that replaces it."""
        if self._document.live and not self._document.shows_model:
            for tab in self.views.values():
                tab.drop_frame()

    def _offered(self, tab: ViewTab) -> bool:
        return self.tabs.isTabVisible(self.tabs.indexOf(tab))

    def _note_choice(self) -> None:
        tab = self.tabs.currentWidget()
        if isinstance(tab, ViewTab) and not self._adjusting:
            self._favourites[self._on_model_tab()] = tab.view.key
        said = self.summary.values() or self.verdict.text()
        self._footer.setVisible(isinstance(tab, ViewTab) and tab.view.of_one_run and bool(said))
        self.summary.setVisible(not theme().presenting)  # the Train step has its figures too

    def _take_remedy(self) -> None:
        if self._remedy:
            self.remedy_wanted.emit(self._remedy.study)

    def _show_loaded(self) -> None:
        if self._document.chosen:
            self.show_results()

    def _follow_study(self) -> None:
        self._judge_model()
        if self._document.shows_model or not (self._document.chosen or self._document.live):
            self._refresh()
        elif self._offered(cases := self.views["cases"]):  # an edit may outdate a case
            cases.show_request(self._document.request)

    def _follow_trial(self) -> None:
        if self._document.shows_model:
            for view in self._model_views:
                self.views[view.key].show_request(self._document.request, moving=True)

    def _follow_training(self) -> None:
        if not self._document.shows_model:
            self._refresh()

    def _begin(self) -> None:
        for view in _MODEL_VIEWS:
            self.views[view.key].forget_options()
        self._model_views, self._model_asked = [], None
        self._follow_study()

    def _judge_model(self) -> None:
        """Finds which of its tabs apply. While its text has a fault, they stay as they were."""
        study = self._document.study
        if not study or not self._document.has_model or study.problem == self._model_asked:
            return
        self._model_asked, pause = study.problem, REST if self._model_views else 0.0

        def work(job: Job) -> list[View]:
            job.pause(pause)
            return [view for view in _MODEL_VIEWS if view.applies(Request(study))]

        self._judge.submit(work, self._offer_model_views, lambda fault: None)

    def _offer_model_views(self, views: list[View]) -> None:
        if views != self._model_views:
            self._model_views = views
            self._refresh()

    def _show_corner(self) -> None:
        """Says whose tabs these are, wherever they could be taken for a run's."""
        document = self._document
        name = "the run in training" if document.live else ""
        for word, group in (("run", document.runs), ("fit", document.calibrations)):
            if not name and document.chosen and document.chosen[0] in group:
                name = f"{word} {group.index(document.chosen[0]) + 1}"
        self.back.setText(f"Back to {name}")
        self._corner.setVisible(document.shows_model and bool(name))

    def _show_footer(self, request: Request | None) -> None:
        shown = presentation(request.outcome) if request else None
        self.summary.show_tiles(shown.tiles(request) if shown and request else [])
        found = shown.verdict(request) if shown and request else None
        self.verdict.say(found and found.sentence, found.level if found else "good")
        self._remedy = found.remedy if found else None
        self.remedy.setText(self._remedy.label if self._remedy else "")
        self.remedy.setVisible(self._remedy is not None)

    def _refresh(self) -> None:
        document, current = self._document, self.tabs.currentWidget()
        request = document.request
        own = presentation(request.outcome).views if request else ()
        self._adjusting = True
        for tab in self.views.values():
            if document.shows_model:
                suits = tab.view in self._model_views
            else:
                suits = request is not None and tab.view in own and tab.view.applies(request)
            if suits != self._offered(tab):
                if tab is current:
                    self.tabs.setCurrentIndex(0)
                self.tabs.setTabVisible(self.tabs.indexOf(tab), suits)
            tab.show_request(request if suits else None, moving=document.shows_model)
        self._show_corner()
        self.tabs.fit()
        self._show_footer(request)
        self._note_choice()
        self._adjusting = False
        if (document.live or document.chosen) and not document.shows_model:
            if self._expecting or isinstance(current, ViewTab):
                self._expecting = False
                self.show_results()
            if len(document.chosen) > 1 >= self._chosen:
                self.show_view(next((v.key for v in own if v.title == "Compare"), ""))
        self._chosen = len(document.chosen)
