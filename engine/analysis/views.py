"""Every view, in the order of the tabs."""

from importlib import import_module

from engine.analysis.view import View

_MODULES = (
    *("fit", "solution", "performance", "fitness", "pieces", "training_state"),
    *(
        "error_histogram",
        "regression",
        "absolute_error",
        "residual",
        "weights",
        "values",
        "statistics",
        "paper",
    ),
)
VIEWS: tuple[View, ...] = tuple(
    import_module(f"engine.analysis.plots.{name}").VIEW for name in _MODULES
)
