"""Sensor protocols without I/O."""
