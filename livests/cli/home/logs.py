"""The log of a command that runs for months."""

import logging

from livests.cli.output import inform


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        try:
            for line in self.format(record).splitlines():
                inform(line)
        except (OSError, ValueError):
            pass  # a log that cannot be written, as on a full disk, must stop nothing


def log_to_stderr() -> None:
    handler = _Handler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log = logging.getLogger("livests")
    log.handlers, log.propagate = [handler], False
    log.setLevel(logging.INFO)
