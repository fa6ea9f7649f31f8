"""The site, for a WSGI server other than the one that `fatiguedb serve` runs."""

import os

from django.core.wsgi import get_wsgi_application

from fatiguedb import datafolder

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fatiguedb.settings")
datafolder.prepare()
application = get_wsgi_application()
