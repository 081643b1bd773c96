"""Builds a run from a scenario, flies it, stores it and shows it."""
