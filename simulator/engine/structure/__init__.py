"""Flies a flexible structure: up to three isolated channels, each in a compiled loop."""
