from fatiguedb.core.models.accounts import Role, Token, User
from fatiguedb.core.models.fields import Count, Measure, one_of
from fatiguedb.core.models.files import Attachment, StoredFile
from fatiguedb.core.models.record import Record
from fatiguedb.core.models.site import Site
from fatiguedb.core.models.submission import Submission
from fatiguedb.core.models.visibility import VISITOR, Reader, VisibleModel, VisibleQuerySet

__all__ = [
    "VISITOR",
    "Attachment",
    "Count",
    "Measure",
    "Reader",
    "Record",
    "Role",
    "Site",
    "StoredFile",
    "Submission",
    "Token",
    "User",
    "VisibleModel",
    "VisibleQuerySet",
    "one_of",
]
