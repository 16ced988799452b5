"""Files that EpiFit reads back: sessions and studies."""
