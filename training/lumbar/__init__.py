"""Fits and cross-validates the lumbar network."""
