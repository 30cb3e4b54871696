"""The errors that a user can cause and mend."""


class LivestsError(Exception):
    """Something went wrong outside the program. The message is one line with the cause and the remedy."""


class InputError(LivestsError, ValueError):
    """A file, a setting or a block of samples cannot be used."""
