"""The Study, the Run, and the loop that leads from one to the other."""
