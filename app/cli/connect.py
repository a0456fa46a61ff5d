"""Opening a client of the service for a command. A client error ends the command with a message."""

from collections.abc import Iterator
from contextlib import contextmanager

from vdv_app.cli.console import Exit, stop
from vdv_client import AccessError, Client, ClientError, InputError, InvalidError

OPTIONS = {"as_of": "--as-of", "underlying": "--underlying"}


@contextmanager
def connected(url: str | None) -> Iterator[Client]:
    try:
        with Client(url) as client:
            yield client
    except AccessError as error:
        stop(f"{error.detail.rstrip('.')}. This command reads its key from VDV_API_KEY.", Exit.BAD_INPUT)
    except InvalidError as error:
        places = [fault.location for fault in error.errors]
        options = [option for name, option in OPTIONS.items() if any(place.endswith(name) for place in places)]
        stop(error.detail + (f" (see {' and '.join(options)})" if options else ""), Exit.BAD_INPUT)
    except InputError as error:
        stop(str(error), Exit.BAD_INPUT)
    except ClientError as error:
        stop(str(error), Exit.FAILED)
