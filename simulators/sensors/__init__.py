"""Virtual sensors, one module a family. Each is written from the protocol, not from our decoder."""
