"""A Prefect server that lives exactly as long as its standard input is open.

The pipe closes however the parent ends, by kill -9 too, so the server is never orphaned. Its
database is thrown away with it: Prefect holds the only copy of nothing.
"""

import asyncio
import os
import shutil
import socket
import sys
import threading
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote

from shopwright.model.garbage import collect_seldom
from shopwright.model.system import parent_pipe
from shopwright.tasks import NO_TELEMETRY

SCHEDULING = "scheduling"


def main(home: str, scheduling: bool) -> None:
    """Prints its port at once. Requests wait in the socket's queue until the server is up."""
    collect_seldom()
    listening = socket.create_server(("127.0.0.1", 0))
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Else each answer takes 40 ms.
    port = listening.getsockname()[1]
    threading.Thread(target=_end_with_parent, args=(parent_pipe(), home), daemon=True).start()
    try:
        print(port, flush=True)
        _forget_the_users_settings()
        os.environ.update(_settings(home, port, scheduling))
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:  # As in `serve`.
            runner.run(_serve(listening, scheduling))
    finally:
        shutil.rmtree(home, ignore_errors=True)


def _end_with_parent(pipe: BinaryIO, home: str) -> None:
    """The parent removes `home` too, since Windows keeps the database while it is open."""
    os.read(pipe.fileno(), 1)
    shutil.rmtree(home, ignore_errors=True)
    os._exit(0)


def _forget_the_users_settings() -> None:
    """They are meant for another server, with its own password, database and path."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ.update(NO_TELEMETRY)
    os.chdir(Path(__file__).parent)  # Prefect reads settings from files in the current folder.


def _settings(home: str, port: int, scheduling: bool) -> dict[str, str]:
    database = quote(Path(home, "prefect.db").as_posix())
    return {
        "PREFECT_HOME": home,
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{database}",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_ENABLED": "false",
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://127.0.0.1:{port}",
    }


async def _serve(listening: socket.socket, scheduling: bool) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    if not scheduling:
        await _create_tables()
    app = create_app(ephemeral=not scheduling)
    # The lifespan runs the background services. Without a schedule they would only index events
    # in a database that nobody reads.
    config = uvicorn.Config(app, log_level="critical", lifespan="on" if scheduling else "off")
    await uvicorn.Server(config).serve([listening])


async def _create_tables() -> None:
    """Makes today's schema directly, since replaying its migrations takes seconds."""
    from prefect.server.database import provide_database_interface
    from sqlalchemy.schema import CreateIndex, CreateTable

    database = provide_database_interface()
    async with (await database.engine()).begin() as connection:
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            for index in table.indexes:  # Prefect declares some twice, which `create_all` refuses.
                await connection.execute(CreateIndex(index, if_not_exists=True))


if __name__ == "__main__":
    main(sys.argv[1], SCHEDULING in sys.argv)
