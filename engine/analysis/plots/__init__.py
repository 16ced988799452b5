"""One file a result tab: the numbers that it shows, as figures and sheets."""
