from tests.app.databases import database, postgres, settings  # noqa: F401
from tests.app.server import serve  # noqa: F401
from tests.app.service import remembered  # noqa: F401
from tests.workers.gate import gate  # noqa: F401
