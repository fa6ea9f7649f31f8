from fatiguedb.core.models.accounts import Role, Token, User
from fatiguedb.core.models.fields import Count, Measure, one_of
from fatiguedb.core.models.files import Attachment, StoredFile
from fatiguedb.core.models.record import Record
from fatiguedb.core.models.site import Site

__all__ = [
    "Attachment",
    "Count",
    "Measure",
    "Record",
    "Role",
    "Site",
    "StoredFile",
    "Token",
    "User",
    "one_of",
]
