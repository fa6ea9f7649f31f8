"""Where the site listens, and the address by which others reach it."""

import errno
import ipaddress
import socket
from typing import Any
from urllib.parse import urlsplit

import ifaddr
from django.conf import settings
from django.http import HttpRequest

from fatiguedb.core.verdicts import Refusal


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OverflowError:
        raise Refusal(f"{port} is not a port. Choose one from 1 to 65535.") from None
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise Refusal(f"Port {port} is already in use. Choose another with --port.") from None
        raise Refusal(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def url_of(host: str, port: int) -> str:
    """The address to open on this computer."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def from_outside(url: str) -> str:
    """The address for rigs and phones, given one that works on this computer."""
    if settings.SITE_URL:
        return settings.SITE_URL
    parts = urlsplit(url)
    if settings.ON_NETWORK and is_loopback(parts.hostname or "") and (host := _network_address()):
        return f"{parts.scheme}://{host}:{parts.port or 80}"
    return f"{parts.scheme}://{parts.netloc}"


def outside_view(request: HttpRequest) -> dict[str, Any]:
    """For a page that shows the address: the `site`, and whether it is `local_only`."""
    site = from_outside(request.build_absolute_uri("/"))
    return {"site": site, "local_only": is_loopback(urlsplit(site).hostname or "")}


def _network_address() -> str | None:
    """This computer's IPv4 address, preferring a real interface's to a container's or a VPN's."""
    virtual = ("docker", "br-", "veth", "virbr", "vmnet", "tun", "utun", "vethernet")
    candidates = [
        (adapter.nice_name.lower().startswith(virtual), ip.ip)
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if isinstance(ip.ip, str) and not ip.ip.startswith(("127.", "169.254."))
    ]
    return min(candidates, key=lambda each: each[0])[1] if candidates else None
