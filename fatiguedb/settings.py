"""Settings, fed by the environment. Importing this module writes nothing."""

import secrets
from datetime import timedelta
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit

import environ
from tzlocal import get_localzone_name

from fatiguedb import __version__, datafolder
from fatiguedb.core.server import connections

env = environ.Env()
PACKAGE = Path(__file__).resolve().parent

DATA_DIR = datafolder.location()
SITE_URL = env.str("FATIGUEDB_URL", "").rstrip("/")
# Set by `serve`, when other computers can reach it.
ON_NETWORK = False
DEBUG = env.bool("FATIGUEDB_DEBUG", False)
# Commands that store nothing run without a data folder, and sign nothing that must last.
SECRET_KEY = datafolder.secret_key() or secrets.token_urlsafe(50)

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if (_site := urlsplit(SITE_URL)).hostname:
    ALLOWED_HOSTS.append(f"[{_site.hostname}]" if ":" in _site.hostname else _site.hostname)
    CSRF_TRUSTED_ORIGINS = [f"{_site.scheme}://{_site.netloc}"]

INSTALLED_APPS = [
    "fatiguedb.core",
    "materials",
    "testing",
    "analysis",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "bootstrap",
    "csp",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
]

MIDDLEWARE = [
    "fatiguedb.core.proxy.ProxyMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "fatiguedb.core.server.storage.StorageMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "fatiguedb.core.caching.FragmentCachingMiddleware",
    "fatiguedb.core.page_units.UnitsMiddleware",
    "fatiguedb.core.access.AccessMiddleware",
    "fatiguedb.core.submissions.SubmissionMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "fatiguedb.urls"

DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_DIR / "fatiguedb.sqlite3",
        "CONN_MAX_AGE": 600,
        "OPTIONS": {
            # A deferred transaction that turns into a write fails at once under contention.
            "transaction_mode": "IMMEDIATE",
            "timeout": 20,
            # A commit is on disk before a rig is told so. On macOS only fullfsync makes sure.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA fullfsync=ON",
        },
    }
}
if env.str("FATIGUEDB_DATABASE_URL", ""):
    _chosen = connections.database(env.str("FATIGUEDB_DATABASE_URL"))
    if "sqlite" in _chosen["ENGINE"]:
        DATABASES["default"]["NAME"] = _chosen["NAME"]
    else:
        DATABASES["default"] = _chosen
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# A grid of 500 tests, or the review of a file with 2,000 columns.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_500
# Readers take a path, however small the file.
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.TemporaryFileUploadHandler"]
SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True

USE_I18N = False
USE_TZ = True
try:
    TIME_ZONE = env.str("FATIGUEDB_TIME_ZONE", "") or get_localzone_name() or "UTC"
except (LookupError, ValueError):
    TIME_ZONE = "UTC"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # Inside the package in a wheel; beside it in a checkout.
        "DIRS": [
            PACKAGE / "templates"
            if (PACKAGE / "templates").is_dir()
            else PACKAGE.parent / "templates"
        ],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fatiguedb.core.access.abilities",
            ],
            "builtins": [
                "django.templatetags.static",
                "fatiguedb.core.templatetags.figures",
                "fatiguedb.core.templatetags.forms",
            ],
        },
    }
]
FORM_RENDERER = "fatiguedb.core.forms.renderer.Renderer"
DJANGO_TABLES2_TEMPLATE = "core/_table.html"

# Served straight from the installed packages: nothing to collect, and nothing from a CDN.
STATIC_URL = "/static/"
STATICFILES_DIRS = [("plotly", str(distribution("plotly").locate_file("plotly/package_data")))]
WHITENOISE_USE_FINDERS = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        # Plotly styles its drawings inline, and saves pictures of them through blobs.
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
# Browsers ignore this header on plain HTTP, and complain of it in their consoles.
SECURE_CROSS_ORIGIN_OPENER_POLICY = "same-origin" if _site.scheme == "https" else None

# Whose word is taken for a request's scheme and sender.
PROXIES = env.str("FATIGUEDB_PROXY", "").replace(",", " ").split()
if _site.scheme == "https":
    PROXIES = PROXIES or ["127.0.0.1", "::1"]
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = _site.netloc
    # Health checks and small controllers have no TLS, and a redirected post loses its body.
    SECURE_REDIRECT_EXEMPT = [r"^healthz/?$", r"^api/v1/bench/"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    # Entering browsers' preload list is hard to undo, and is for the domain's owner to decide.
    SILENCED_SYSTEM_CHECKS = ["security.W021"]

AUTH_USER_MODEL = "core.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
SESSION_COOKIE_NAME = "fatiguedb_session"
PASSWORD_RESET_TIMEOUT = 3600
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = timedelta(minutes=10)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "fatiguedb.core.proxy.sender_address"
# Or whoever keeps trying would keep the pause from ever ending.
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "core/locked_out.html"
AXES_RESET_ON_SUCCESS = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "fatiguedb.core.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["fatiguedb.core.api.permissions.HasRole"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "fatiguedb.core.api.pagination.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "fatiguedb.core.api.errors.explain",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "FatigueDB",
    "DESCRIPTION": "A field's name ends in its unit. Stresses and strains are amplitudes.",
    "VERSION": __version__,
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None, "docExpansion": "none"},
}

BROKER_FILE = DATA_DIR / "broker.sqlite3"
CELERY_BROKER_URL = f"sqla+sqlite:///{BROKER_FILE}"
CELERY_BROKER_TRANSPORT_OPTIONS = {"connect_args": {"timeout": 20, "check_same_thread": False}}
if USES_REDIS := bool(env.str("FATIGUEDB_BROKER_URL", "")):
    CELERY_BROKER_URL = connections.redis(env.str("FATIGUEDB_BROKER_URL"))
    CELERY_BROKER_TRANSPORT_OPTIONS = connections.REDIS_OPTIONS
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
# By default a worker gives up after 100 tries.
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_DEFAULT_QUEUE = "quick"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BEAT_SCHEDULE = {
    "sweep-fits": {"task": "analysis.tasks.sweep_fits", "schedule": 10},
    "sweep-calculations": {"task": "analysis.tasks.sweep_calculations", "schedule": 30},
    "send-mail": {"task": "testing.tasks.send_mail", "schedule": 15, "options": {"queue": "slow"}},
    "sweep-imports": {
        "task": "testing.tasks.sweep_imports",
        "schedule": 30,
        "options": {"queue": "slow"},
    },
}

# Requests a second from one machine, to one web process; it may burst to ten seconds' worth.
BENCH_RATE = env.float("FATIGUEDB_BENCH_RATE", 200)

SENDS_MAIL = bool(env.str("FATIGUEDB_EMAIL_URL", ""))
if SENDS_MAIL:
    globals().update(env.email_url("FATIGUEDB_EMAIL_URL"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("FATIGUEDB_EMAIL_FROM", "fatiguedb@localhost")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "line": {
            "class": "fatiguedb.core.server.logs.Formatter",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        # A refused request is the client's news, and its path may hold a one-time link.
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
