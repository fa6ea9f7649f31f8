"""Log lines without secrets, whoever wrote them, and in tracebacks too."""

import logging
import re

# What stands before a secret, and the secret.
_SECRETS = re.compile(
    "|".join(
        f"({before}){secret}"
        for before, secret in (
            (r"://[^\s:/@]*:", r"\S+(?=@)"),
            (r"\bBearer ", r"[\w.~+/=-]{16,}"),
            (r"\bfdb_", r"[0-9a-f]{16,}"),
            (r"(?:password|token|secret|_session)=", r"[^\s&;]+"),
            (r"/(?:setup|reset)/", r"[\w/-]{16,}"),
        )
    ),
    re.IGNORECASE,
)


class Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _SECRETS.sub(
            lambda match: f"{match[match.lastindex or 0]}***", super().format(record)
        )
