"""The site, for a WSGI server other than the one that `fatiguedb serve` runs.

That server must leave the X-Forwarded headers in place, for ProxyMiddleware to judge.
"""

import os

from django.core.wsgi import get_wsgi_application

from fatiguedb import datafolder

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fatiguedb.settings")
datafolder.prepare()
application = get_wsgi_application()
