"""The log, on standard error, in one format for the server and its workers."""

import logging


def configure_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    for name in ("app", "workers"):
        logging.getLogger(name).setLevel(logging.INFO)
