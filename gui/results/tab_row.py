"""A row of tabs that makes room rather than scroll."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from gui.widgets.theme import theme

_CLOSER = "QTabBar::tab { padding-left: 5px; padding-right: 5px; }"


class TabRow(QTabWidget):
    """Tabs first move closer, then take their short titles, and at last lose their endings."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._titles: dict[int, tuple[str, str]] = {}
        self._fitted: object = None
        self.setElideMode(Qt.TextElideMode.ElideRight)
        theme().changed.connect(self.fit)

    def allow_short_title(self, index: int, title: str) -> None:
        self._titles[index] = self.tabText(index), title

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()

    def fit(self) -> None:
        """After tabs have come or gone."""
        bar, corner = self.tabBar(), self.cornerWidget()
        room = self.width() - (corner.sizeHint().width() if corner and corner.isVisible() else 0)
        offered = [index for index in range(self.count()) if self.isTabVisible(index)]
        if (state := (room, offered, theme().scale)) == self._fitted:
            return
        self._fitted = state
        for spacing, short in (("", False), (_CLOSER, False), (_CLOSER, True)):
            if bar.styleSheet() != spacing:
                bar.setStyleSheet(spacing)
            for index, titles in self._titles.items():
                self.setTabText(index, titles[short])
            if bar.sizeHint().width() <= room:
                break
