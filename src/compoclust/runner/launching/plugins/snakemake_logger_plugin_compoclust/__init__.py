"""A Snakemake logger that passes each event on to the launcher."""

import logging

from snakemake_interface_logger_plugins.base import LogHandlerBase

from compoclust.runner.launching import events


class LogHandler(LogHandlerBase):
    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        logging.Handler.__init__(self)  # which the interface leaves out before its version 2
        events.following[-1].dry = self.common_settings.dryrun

    def emit(self, record: logging.LogRecord) -> None:
        events.following[-1].note(record)
