"""Every view, in the order of the tabs."""

from engine.analysis.plots import (
    absolute_error,
    error_histogram,
    fit,
    performance,
    regression,
    training_state,
    values,
)
from engine.analysis.view import View

VIEWS: tuple[View, ...] = (
    fit.VIEW,
    performance.VIEW,
    training_state.VIEW,
    error_histogram.VIEW,
    regression.VIEW,
    absolute_error.VIEW,
    values.VIEW,
)
