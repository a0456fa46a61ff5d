"""The log, on standard error, in one format for the server and its workers."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime
from uuid import UUID

from vdv_storage.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
job_id: ContextVar[UUID | None] = ContextVar("job_id", default=None)

EXTRAS = ("job_id", "method", "path", "status", "seconds")


class JsonFormatter(logging.Formatter):
    """Writes each record of the log as one JSON object on a line."""

    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name.removeprefix("vdv_"),  # As the source folders are named, and as log filters expect.
            "pid": record.process,
            "message": record.getMessage(),
            "request_id": request_id.get(),
            "job_id": job_id.get(),
            **{name: getattr(record, name) for name in EXTRAS if hasattr(record, name)},
            "traceback": self.formatException(record.exc_info) if record.exc_info else None,
        }
        return json.dumps({name: value for name, value in fields.items() if value is not None}, default=str)


def configure_logging(settings: Settings) -> None:
    """Text for a terminal and JSON for anything else, unless the settings say which."""
    as_text = settings.log_format == "text" or (settings.log_format is None and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s") if as_text else JsonFormatter())
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    logging.captureWarnings(True)
    for name in ("vdv_app", "vdv_storage", "vdv_workers"):
        logging.getLogger(name).setLevel(level)
