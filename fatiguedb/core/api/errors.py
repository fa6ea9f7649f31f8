"""Every error leaves the API as JSON: the causes under each field's name, or one `detail`."""

import logging
from typing import Any

from django.core.exceptions import ValidationError as InvalidRecord
from django.db import OperationalError
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler

from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.verdicts import Refusal


class Conflict(APIException):
    status_code = 409
    default_code = "conflict"


class TooLarge(APIException):
    status_code = 413
    default_code = "too-large"


class Unavailable(APIException):
    status_code = 503
    default_detail = "The database is busy, full or down. Nothing was stored: send this again."
    wait = 5


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, OperationalError):
        logging.getLogger(__name__).error("The database refused a request: %s", error)
        error = Unavailable()
    elif isinstance(error, BadFile):
        error = ValidationError({"file": [str(problem) for problem in error.problems]})
    elif isinstance(error, Refusal):
        error = ValidationError({"detail": str(error)})
    elif isinstance(error, InvalidRecord):
        error = ValidationError(as_serializer_error(error))
    return exception_handler(error, context)
