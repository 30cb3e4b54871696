"""Causal sit-to-stand detectors."""
