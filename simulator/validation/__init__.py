"""Recomputes outside references and published figures."""
