"""Tables, the samples taken from them, splitting and scaling."""
