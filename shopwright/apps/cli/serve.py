"""`shopwright serve`: the planning board, the terminals and the HTTP API."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shopwright.apps.cli.terminal import say
from shopwright.model import BadInput

GRACE_SECONDS = 3


def serve(
    plant: Annotated[Path, Argument(metavar="[PLANT]", help="A plant folder.")] = Path(),
    port: Annotated[
        int, Option("--port", min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 8000,
    host: Annotated[
        str, Option("--host", metavar="ADDRESS", help="Any but this computer's own needs tokens.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        Option("--allow-host", metavar="NAME", help="A name by which browsers reach the server."),
    ] = None,
    stateless: Annotated[
        bool, Option("--stateless", help="Serve no plant, but only the route /api/v1/solve.")
    ] = False,
) -> None:
    """Serve the planning board, the terminals and the HTTP API."""
    import socket

    from shopwright.apps.web.access import Access, read_tokens

    access = Access(host, read_tokens(os.environ), tuple(allow_host or ()))

    import uvicorn

    from shopwright.apps.web.app import create_app

    app = create_app(None if stateless else plant, access)
    family, name = (socket.AF_INET6, f"[{host}]") if ":" in host else (socket.AF_INET, host)
    try:
        listening = socket.create_server((host, port), family=family)
    except OSError as error:
        raise BadInput(
            f"Cannot listen on {name}:{port}: {error.strerror}. Choose another --port or --host."
        ) from None
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    served = "the stateless route" if stateless else plant.resolve()
    say(f"Serving {served} at http://{name}:{listening.getsockname()[1]}  (Ctrl-C ends it)")
    config = uvicorn.Config(
        app,
        # Windows' default loop stops listening when one client drops out as it connects.
        loop="asyncio:SelectorEventLoop",
        log_level="warning",
        server_header=False,
        timeout_graceful_shutdown=GRACE_SECONDS,
    )
    uvicorn.Server(config).run([listening])
