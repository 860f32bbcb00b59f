"""Internal. One JSON object a line, on standard error."""

import json
import logging
from datetime import UTC, datetime


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "process": record.process,
            "event": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def configure() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("crowdsift").setLevel(logging.INFO)
    # The pool reports each dead connection with a traceback; an outage is logged once instead.
    logging.getLogger("sqlalchemy.pool").setLevel(logging.CRITICAL)


def event(name: str, level: int = logging.INFO, trace: bool = False, **fields: object) -> None:
    logging.getLogger("crowdsift").log(level, name, exc_info=trace, extra={"fields": fields})
