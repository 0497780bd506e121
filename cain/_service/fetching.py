"""Fetch a source by URL, from listed hosts alone."""

import ipaddress
import socket
from pathlib import Path
from urllib.parse import unquote, urljoin

from cain._errors import BadInput, Forbidden, Upstream
from cain._http import Address, Exchange, parse_url
from cain._settings import settings

_REDIRECTS = 5


def fetch(url: str, folder: Path) -> tuple[Path, str]:
    """The file, and the name that the URL gives it."""
    limits = settings()
    if not limits.fetch_hosts:
        raise Forbidden("sources by URL are off; CAIN_FETCH_HOSTS lists the hosts that may be fetched")
    try:
        with Exchange(limits.fetch_seconds, "CAIN_FETCH_SECONDS") as exchange:
            for _ in range(_REDIRECTS + 1):
                address = parse_url(url)
                # The connection goes to the very addresses that were checked, so a name cannot change in between.
                reply = exchange.send(address, "GET", checked=_permitted(address))
                if reply.status not in (301, 302, 303, 307, 308):
                    break
                url = urljoin(url, reply.headers.get("Location", ""))
            else:
                raise Upstream(f"the URL redirects more than {_REDIRECTS} times")
            if reply.status != 200:
                raise Upstream(f"{address.host} answered {reply.status}")
            exchange.save(reply, folder / "fetched", limits.fetch_bytes, "fetch_bytes")
    except ValueError as error:
        raise BadInput(f"url: {error}") from None
    return folder / "fetched", unquote(address.target.partition("?")[0])


def _permitted(address: Address) -> list[str]:
    usual = address.port == (443 if address.secure else 80)
    host = f"[{address.host}]" if ":" in address.host else address.host
    names = {f"{host}:{address.port}", *([host] if usual else [])}
    entries = settings().fetch_hosts
    if not any(name == e or (e.startswith("*.") and name.endswith(e[1:])) for e in entries for name in names):
        raise Forbidden(f"{host}:{address.port} is not in CAIN_FETCH_HOSTS")
    try:
        found = [str(info[4][0]) for info in socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)]
    except OSError as error:
        raise Upstream(f"cannot resolve {host}: {error}") from None
    for text in found:
        if text != address.host and not is_reachable(text):  # an address that is listed itself was meant
            raise Forbidden(f"{host} resolves to an address that is not public, and not in CAIN_FETCH_NETWORKS")
    return found


def is_reachable(text: str) -> bool:
    address = ipaddress.ip_address(text)
    if isinstance(address, ipaddress.IPv6Address):  # these forms lead to an IPv4 address
        translated = (
            ipaddress.ip_address(address.packed[12:]) if address in ipaddress.ip_network("64:ff9b::/96") else None
        )
        address = address.ipv4_mapped or address.sixtofour or translated or address
    public = address.is_global and not address.is_multicast and not address.is_reserved
    return public or any(address in ipaddress.ip_network(network) for network in settings().fetch_networks)
