"""Measures, statistics and the numbers behind every plot and table."""
