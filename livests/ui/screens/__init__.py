"""One module a step of a visit."""
