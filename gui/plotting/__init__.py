"""Draws the engine's figures. The one place that knows pyqtgraph."""
