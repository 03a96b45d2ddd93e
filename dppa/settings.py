"""Settings come from the environment; docs/commands.md lists them. With none, data lives in SQLite."""

from collections.abc import Collection
from importlib.resources import files
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured
from django.utils.functional import lazy
from platformdirs import user_data_dir

from dppa.home import secret_key
from dppa.language import messages
from dppa.settlement.rules import ROUNDINGS, RULES

env = environ.Env()
PACKAGE_DIR = Path(__file__).parent


def _one_of(name: str, choices: Collection[str]) -> str:
    """The first choice is the default."""
    value = env.str(name, "") or next(iter(choices))
    if value not in choices:
        raise ImproperlyConfigured(f"{name} cannot be {value!r}. Set it to one of: {', '.join(choices)}.")
    return value


def _database(home: Path) -> dict[str, Any]:
    url = env.str("DATABASE_URL", "")
    if url and not url.startswith(("postgres", "psql", "pgsql", "sqlite")):
        raise ImproperlyConfigured("DATABASE_URL must look like postgres://user:password@host:5432/name.")
    database: dict[str, Any] = (
        env.db_url_config(url) if url else {"ENGINE": "django.db.backends.sqlite3", "NAME": home / "dppa.sqlite3"}
    )
    if "sqlite" in database["ENGINE"]:
        # SQLite has no row locks, so a transaction takes the write lock at once.
        database["OPTIONS"] = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL",
        }
    return database


DPPA_HOME = Path(env.str("DPPA_HOME", "") or user_data_dir("dppa", appauthor=False)).expanduser().absolute()
DPPA_RULES = _one_of("DPPA_RULES", RULES)
DPPA_ROUNDING = _one_of("DPPA_ROUNDING", ROUNDINGS)
DPPA_PAYMENT_DAYS = env.int("DPPA_PAYMENT_DAYS", 15)
DPPA_DEMO = env.bool("DPPA_DEMO", False)

SECRET_KEY = env.str("DPPA_SECRET_KEY", "") or lazy(secret_key, str)(DPPA_HOME)
DEBUG = env.bool("DPPA_DEBUG", False)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *env.list("DPPA_ALLOWED_HOSTS", default=[])]
DATABASES = {"default": _database(DPPA_HOME)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
MEDIA_ROOT = DPPA_HOME / "files"

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "dppa.portal",
    "dppa.accounts",
    "dppa.versions",
    "dppa.metering",
    "dppa.market",
    "contracts",
    "billing",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "dppa.accounts.language.language_middleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "dppa.urls"
WSGI_APPLICATION = "dppa.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the templates inside the package; a checkout has them beside it.
        "DIRS": [next(path for path in (PACKAGE_DIR / "templates", PACKAGE_DIR.parent / "templates") if path.is_dir())],
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "dppa.portal.pages.installation",
                "billing.navigation.menu",
            ],
            "builtins": ["django.templatetags.i18n", "dppa.portal.templatetags.figures"],
        },
    }
]

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
# Cookies ignore the port, so the demo would otherwise sign a user out of the real portal.
SESSION_COOKIE_NAME = "dppa-demo" if DPPA_DEMO else "dppa"
DATA_UPLOAD_MAX_NUMBER_FILES = 1000

LANGUAGE_CODE = _one_of("DPPA_LANGUAGE", messages.LANGUAGES)
LANGUAGES = [("vi", "Tiếng Việt"), ("en", "English")]
LOCALE_PATHS = [messages.LOCALE_DIR]
FORMAT_MODULE_PATH = "dppa.formats"
TIME_ZONE = "Asia/Ho_Chi_Minh"
USE_TZ = True

DPPA_URL = env.str("DPPA_URL", "") or "http://127.0.0.1:8000"
DEFAULT_FROM_EMAIL = env.str("DPPA_EMAIL_FROM", "dppa@localhost")
EMAIL_TIMEOUT = 20
if env.str("DPPA_EMAIL_URL", ""):
    vars().update(env.email_url("DPPA_EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DPPA_HOME / "mail"
CELERY_BROKER_URL = env.str("CELERY_BROKER_URL", "")
CELERY_TASK_ACKS_LATE = True  # A worker that dies gives its task back.
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
DPPA_TASKS_AT_ONCE = False  # for tests, which want a task's outcome before they go on
DPPA_CHORES = "billing.chores.do_chores"

STATIC_URL = "static/"
STATICFILES_DIRS = [("fonts", str(files("font_source_sans_pro") / "files"))]
WHITENOISE_USE_FINDERS = True  # so that an installation needs no collectstatic step

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"class": "logging.StreamHandler"}},
    "loggers": {
        "django": {"handlers": ["stderr"], "level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
