"""Opens the window, or says what this machine lacks for it."""

import ctypes
import gc
import os
import signal
import sys
from importlib import import_module
from pathlib import Path

_X11_LIBRARIES = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_LOADED_BEHIND = (
    "engine.analysis.preview",
    "engine.equations.reference",
    "engine.training.loop",
    "engine.storage.session_writing",  # else the first autosave would load it during a run
)


def obstacle() -> str:
    """Why Qt would abort on this machine, and the line that mends it; empty if it would not."""
    if sys.platform != "linux":
        return ""
    wayland = os.environ.get("WAYLAND_DISPLAY")
    x11 = (os.environ.get("QT_QPA_PLATFORM") or ("wayland" if wayland else "xcb")) == "xcb"
    libraries = _QT_LIBRARIES | (_X11_LIBRARIES if x11 else {})
    if lacking := [package for name, package in libraries.items() if not _loads(name)]:
        return (
            "The window needs system libraries that are missing. On Debian or Ubuntu, run:\n"
            f"  sudo apt install {' '.join(lacking)}"
        )
    if x11 and not _display_answers():
        return (
            "There is no display to open the window on. Start EpiFit from a desktop (over SSH, "
            "with ssh -X), or use its commands: see epifit --help."
        )
    return ""


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _display_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: a server whose last client leaves resets itself, and might then turn Qt away.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))


def launch(file: Path | None) -> int:
    if message := obstacle():
        print(f"epifit: {message}", file=sys.stderr)
        return 2
    if sys.platform == "win32":
        import_module("torch")  # after Qt, it can fail there with error 1114

    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from gui.mishaps import Mishaps
    from gui.window import Window
    from gui.worker import Collector, Worker

    application = QApplication(["epifit"])
    application.setApplicationName("EpiFit")
    application.setDesktopFileName("epifit")
    Collector(application)
    window = Window()
    window.show()

    def get_ready(_: object) -> None:
        """While the start page is being read, so that the first click has nothing to wait for."""
        _ = window.workspace
        gc.freeze()  # the libraries' million objects then no longer lengthen each collection

    def load_behind() -> None:
        Worker(window).submit(
            lambda job: [import_module(name) for name in _LOADED_BEHIND if not job.stopping],
            get_ready,
            lambda fault: window.status.say(str(fault)),
        )
        if file:
            window.sources.open(file)
        else:
            window.sessions.recover()

    def interrupt(number: int, _: object) -> None:
        """Ctrl-C, or the system shutting down: there is nobody to ask."""

        def leave() -> None:
            window.abandon()
            application.exit(128 + number)

        QTimer.singleShot(0, window, leave)

    QTimer.singleShot(100, load_behind)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    with Mishaps(window).catching():
        return application.exec()
