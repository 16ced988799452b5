"""Activations, trained networks and initial weights."""
