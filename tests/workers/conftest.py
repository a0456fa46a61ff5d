from tests.app.databases import database, no_outside_settings, postgres_socket, settings  # noqa: F401
from tests.app.server import serve  # noqa: F401
