"""Designs a scenario's H-infinity controller, analyses it and reports on it."""
