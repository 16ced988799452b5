"""What training minimises, on torch in float64."""
