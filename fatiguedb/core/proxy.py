"""Learning from the lab's own proxy, and from nobody else, who sent a request and how."""

import logging
import re
from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from fatiguedb.core.verdicts import Refusal

Address = IPv4Address | IPv6Address

log = logging.getLogger(__name__)


class ProxyMiddleware:
    """Waitress can do this for one address only, and a container's proxy has no fixed one."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.has_warned = False
        try:
            self.proxies = [ip_network(each, strict=False) for each in settings.PROXIES]
        except ValueError as error:
            raise Refusal(f"FATIGUEDB_PROXY: {error}.") from None

    def __call__(self, request: HttpRequest) -> HttpResponse:
        meta = request.META
        if "HTTP_X_FORWARDED_FOR" in meta or "HTTP_X_FORWARDED_PROTO" in meta:
            peer = _address(meta.get("REMOTE_ADDR", ""))
            if peer and self._is_proxy(peer):
                meta["wsgi.url_scheme"] = _scheme(meta)
                meta["REMOTE_ADDR"] = str(self._sender(peer, meta.get("HTTP_X_FORWARDED_FOR", "")))
            elif not self.has_warned:
                self.has_warned = True
                log.warning(
                    "%s sent X-Forwarded headers, which were ignored. If it is your proxy, add it "
                    "to FATIGUEDB_PROXY, or all who come through it count as one sender.",
                    peer,
                )
        return self.get_response(request)

    def _is_proxy(self, address: Address) -> bool:
        return any(address in network for network in self.proxies)

    def _sender(self, peer: Address, forwarded_for: str) -> Address:
        """Each proxy appends its own peer. What precedes the first stranger is that one's claim."""
        sender = peer
        for entry in reversed(forwarded_for.split(",")):
            address = _address(entry)
            if address is None:
                break
            sender = address
            if not self._is_proxy(sender):
                break
        return sender


def sender_address(request: HttpRequest) -> str | None:
    """For django-axes, which believes anyone's headers if django-ipware happens to be installed."""
    return request.META.get("REMOTE_ADDR")


def _scheme(meta: dict[str, Any]) -> str:
    # A proxy that names no scheme would otherwise be redirected to itself for ever.
    schemes = meta.get("HTTP_X_FORWARDED_PROTO", urlsplit(settings.SITE_URL).scheme)
    return "https" if schemes.split(",")[-1].strip().lower() == "https" else "http"


def _address(text: str) -> Address | None:
    """Some proxies add the port, and a socket for both families gives IPv4 as ::ffff:a.b.c.d."""
    text = text.strip()
    with_port = re.fullmatch(r"\[(.+)\](?::\d+)?|([\d.]+):\d+", text)
    if with_port:
        text = with_port[1] or with_port[2]
    try:
        address = ip_address(text)
    except ValueError:
        return None
    if isinstance(address, IPv6Address) and address.ipv4_mapped:
        return address.ipv4_mapped
    return address
