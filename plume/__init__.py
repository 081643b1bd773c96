"""The ion beam and the loads it puts on a shape."""
