"""One file an algorithm. Each yields a step at a time and leaves the rest to the loop."""
