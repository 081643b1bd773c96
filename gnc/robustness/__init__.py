"""Structured singular value (mu) analysis of a controller over five real parameters."""
