"""Flies scenarios: one compiled loop for each kind, and the runner that drives either."""
