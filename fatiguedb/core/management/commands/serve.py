import signal
from argparse import ArgumentParser
from contextlib import nullcontext
from io import StringIO
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from waitress import create_server

from fatiguedb.celery import send
from fatiguedb.core import first_admin
from fatiguedb.core.commands import Subcommand, prepare_storage
from fatiguedb.core.models import Site
from fatiguedb.core.server import addresses, locks
from fatiguedb.core.server.schedule import Schedule, each_second
from fatiguedb.core.server.workers import Workers


class Command(Subcommand):
    help = "Run the site until Ctrl-C; and its workers too, unless FATIGUEDB_BROKER_URL is set."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--host", default="127.0.0.1", help="0.0.0.0 lets rigs and other computers in"
        )
        parser.add_argument("--port", type=int, default=8000, help="default: 8000")
        parser.add_argument(
            "--empty", action="store_true", help="on a first start, load no starter library"
        )

    def handle(self, *_: Any, host: str, port: int, empty: bool, **options: Any) -> None:
        # A shell starts its background jobs with Ctrl-C ignored, so that is set too.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        listener = addresses.listen(host, port)
        # On a lab's network the site is reached by whatever name or number the computer has.
        settings.ON_NETWORK = not addresses.is_loopback(host)
        settings.ALLOWED_HOSTS.append("*" if settings.ON_NETWORK else host)
        prepare_storage()
        _first_start(empty)
        server = create_server(
            get_wsgi_application(),
            sockets=[listener],
            threads=8,
            # Each rig may keep a connection open, and the default stops at 100.
            connection_limit=500,
            asyncore_use_poll=True,
            ident="",
            # ProxyMiddleware decides whose X-Forwarded headers to believe, so it must get them.
            clear_untrusted_proxy_headers=False,
            max_request_body_size=2**32 + 2**20,
        )
        send.use_thread()
        workers = nullcontext() if settings.USES_REDIS else Workers().kept()
        with workers, each_second(Schedule().stand_in):
            self._announce(addresses.url_of(host, listener.getsockname()[1]))
            server.run()

    def _announce(self, local: str) -> None:
        url = settings.SITE_URL or local
        lines = [f"FatigueDB is running at {url}/"]
        if (outside := addresses.from_outside(local)) != url:
            lines.append(f"Rigs and other computers reach it at {outside}/")
        if settings.USES_REDIS:
            lines.append("Its tasks go to Redis, for `fatiguedb worker` to do.")
        if first_admin.is_needed():
            link = url + reverse("setup", args=[first_admin.new_secret()])
            lines.append(f"Make the first admin at {link} (this link works once)")
        lines.append(f"Its data is in {settings.DATA_DIR}. Press Ctrl-C to stop.")
        self.stdout.write("\n".join(lines))
        self.stdout.flush()


@transaction.atomic
def _first_start(empty: bool) -> None:
    locks.hold("first start")
    site = Site.get()
    if site.first_served_at is None:
        if not empty:
            call_command("library", "load", stdout=StringIO())
        site.first_served_at = timezone.now()
        site.save()
