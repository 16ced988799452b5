"""The window. It shows the engine's objects and computes nothing."""
