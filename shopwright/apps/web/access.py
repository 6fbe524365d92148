"""Who may use the server, and under which names it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from hmac import compare_digest
from ipaddress import ip_address
from socket import gethostname
from typing import Literal

from shopwright.model import BadInput

Role = Literal["viewer", "operator", "planner"]
ROLES: tuple[Role, ...] = ("viewer", "operator", "planner")
"""Each may do all that those before it may."""
SHORTEST_TOKEN = 16
MAKE_ONE = 'Make one with: python -c "import secrets; print(secrets.token_urlsafe())"'


@dataclass(frozen=True)
class Access:
    address: str = "127.0.0.1"
    """What the server listens on."""
    tokens: Mapping[str, Role] = field(default_factory=dict, repr=False)
    """With none, everybody is a planner."""
    hosts: tuple[str, ...] = ()
    """Further names by which browsers reach the server."""

    def __post_init__(self) -> None:
        if not self.tokens and not all(map(_is_local, (self.address, *self.hosts))):
            raise BadInput(
                "Other computers could reach this server, so it needs tokens. Set "
                f"{', '.join(map(variable_of, reversed(ROLES)))}, or some of them. {MAKE_ONE}"
            )

    def role_of(self, token: str) -> Role | None:
        if not self.tokens:
            return "planner"
        given = token.encode(errors="replace")
        known = (role for own, role in self.tokens.items() if compare_digest(own.encode(), given))
        return next(known, None)

    def answers_to(self, name: str) -> bool:
        """Another site can point its own name at this server, but never a bare address."""
        if _is_local(name) or name in map(str.lower, self.hosts):
            return True
        own = (self.address.lower(), gethostname().lower())
        return not _is_local(self.address) and (_is_address(name) or name in own)


def variable_of(role: Role) -> str:
    return f"SHOPWRIGHT_{role.upper()}_TOKEN"


def read_tokens(environment: Mapping[str, str]) -> dict[str, Role]:
    """A variable may hold several tokens, with commas between."""
    tokens: dict[str, Role] = {}
    for role in ROLES:
        name = variable_of(role)
        for token in filter(None, map(str.strip, environment.get(name, "").split(","))):
            if len(token) < SHORTEST_TOKEN or not (token.isascii() and token.isprintable()):
                raise BadInput(
                    f"{name} needs {SHORTEST_TOKEN} or more ASCII characters. {MAKE_ONE}"
                )
            if tokens.setdefault(token, role) != role:
                raise BadInput(f"{name} repeats {variable_of(tokens[token])}. {MAKE_ONE}")
    return tokens


def _is_local(name: str) -> bool:
    return name == "localhost" or (_is_address(name) and ip_address(name).is_loopback)


def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True
