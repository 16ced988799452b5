"""Makes Tab follow the layout. Qt goes by age, which puts rows that were added later at the end."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QSplitter, QTabWidget, QWidget


def follow_layout(top: QWidget) -> None:
    for before, after in pairwise(tab_stops(top)):
        QWidget.setTabOrder(before, after)


def tab_stops(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from tab_stops(item.widget() or item.layout())
    elif part is None or not part.isVisible():
        return
    elif isinstance(part, QTabWidget):
        yield part.tabBar()
        yield from tab_stops(part.currentWidget())
    elif isinstance(part, QScrollArea):
        yield from tab_stops(part.widget())
    elif isinstance(part, QSplitter):
        for index in range(part.count()):
            yield from tab_stops(part.widget(index))
    elif part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    else:
        yield from tab_stops(part.layout())
