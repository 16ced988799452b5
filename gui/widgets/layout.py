"""Labels, buttons and boxes in the product's style. Text given to them is never read as markup."""

import html
from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from engine.wording import without_flags

Part = QWidget | QLayout | None
"""None is a stretch."""


def tip(text: str) -> str:
    """A tooltip that shows the text as it is, and wraps."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    return made


def button(text: str, hint: str, action: Callable[[], object], role: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip(hint))
    made.setProperty("role", role)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: action())
    if role in ("link", "card", "step"):
        made.setCursor(Qt.CursorShape.PointingHandCursor)
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made


def fold(title: str, hint: str, *content: QWidget) -> QPushButton:
    """A link that shows and hides the content, which begins hidden."""

    def follow() -> None:
        for widget in content:
            widget.setVisible(link.isChecked())
        link.setText(f"{'▾' if link.isChecked() else '▸'} {title}")

    link = button("", hint, lambda: None, "link")
    link.setCheckable(True)
    link.toggled.connect(follow)
    follow()
    return link


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Sets a property that the style sheet looks at."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().polish(widget)


class Message(QLabel):
    """A fault, a warning or a hint in place. It takes no room while there is nothing to say."""

    def __init__(self, role: str = "fault") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hide()

    def say(self, text: object, role: str | None = None) -> None:
        words = without_flags(str(text or ""))
        self.setText(words[:1].upper() + words[1:] if words.startswith("line ") else words)
        if role:
            restyle(self, "role", role)
        self.setVisible(bool(words))


class Elided(QLabel):
    """One line that ends in dots rather than widen the window."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(10, self.fontMetrics().height())

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance(self.text()) + 4, metrics.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        line = " ".join(self.text().split("\n"))
        shown = self.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), shown)


def row(*parts: Part, gap: int = 8, pad: int = 0, grow: int | None = None) -> QBoxLayout:
    """`grow` is the index of the part that takes the spare room."""
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight)
    layout.setContentsMargins(pad, pad, pad, pad)
    layout.setSpacing(gap)
    for index, part in enumerate(parts):
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, index == grow)
        else:
            layout.addWidget(part, index == grow)
    return layout


def column(*parts: Part, gap: int = 8, pad: int = 0, grow: int | None = None) -> QBoxLayout:
    layout = row(*parts, gap=gap, pad=pad, grow=grow)
    layout.setDirection(QBoxLayout.Direction.TopToBottom)
    return layout


def holder(layout: QLayout, name: str = "") -> QFrame:
    """A widget around a layout; the name "panel" gives it a surface and an edge."""
    frame = QFrame()
    frame.setObjectName(name)
    frame.setLayout(layout)
    return frame


def scrolled(content: QWidget, parent: QWidget | None = None) -> QScrollArea:
    area = QScrollArea(parent)
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    area.viewport().setObjectName("scrolled")
    content.setAutoFillBackground(False)
    return area


def rule() -> QFrame:
    line = QFrame()
    line.setObjectName("rule")
    line.setFixedHeight(1)
    return line


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
