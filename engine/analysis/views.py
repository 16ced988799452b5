"""Every view, in the order of the tabs."""

from importlib import import_module

from engine.analysis.view import View


def _views(modules: str) -> tuple[View, ...]:
    return tuple(import_module(f"engine.analysis.plots.{name}").VIEW for name in modules.split())


VIEWS = _views(
    "fit solution performance fitness pieces training_state error_histogram regression "
    "absolute_error residual weights values importance statistics folds sweep comparison paper"
)
USE_VIEWS = _views("predictions further_test")
