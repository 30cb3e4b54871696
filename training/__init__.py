"""Scripts that fit the detectors. They are not part of the installed program."""
