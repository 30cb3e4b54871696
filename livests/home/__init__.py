"""Monitoring at home: the gateway, its messages, the collector, and what the care team reads."""
