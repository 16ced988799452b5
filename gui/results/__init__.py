"""The right-hand side: tabs, the summary row and the run list."""
