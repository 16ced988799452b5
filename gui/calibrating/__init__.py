"""The dialog Fit to data."""
