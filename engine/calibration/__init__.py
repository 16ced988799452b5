"""Estimates a model's parameters from observed counts."""
