"""The one way to the files that ship with EpiFit."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent
EXAMPLES = ROOT / "examples"
ICONS = ROOT / "icons"
MANUAL = ROOT.parent / "docs"
VERSION = (ROOT / "version.txt").read_text(encoding="utf-8").strip()
