from urllib.parse import quote

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Lower

from fatiguedb.core.models import Record


class ValueOrigin(models.TextChoices):
    """Where a property value or a composition came from."""

    MEASURED = "measured"
    LITERATURE = "literature"
    ESTIMATED = "estimated"
    FITTED = "fitted"


Origin = ValueOrigin  # Its released name.


class Source(Record):
    """A publication or report that figures were taken from."""

    name = models.CharField(
        "short name", max_length=200, help_text="As it is cited beside a figure: Dowling (2012)."
    )
    citation = models.TextField(blank=True)
    doi = models.CharField(
        "DOI",
        max_length=200,
        blank=True,
        validators=[RegexValidator(r"^10\.\d{4,9}/\S+\Z", "A DOI looks like 10.1000/xyz123.")],
    )
    licence = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=~models.Q(name=""), name="source_has_name"),
            models.UniqueConstraint(
                Lower("doi"),
                condition=~models.Q(doi=""),
                name="source_doi_unique",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.doi and self.has_twin(doi__iexact=self.doi):
            raise ValidationError({"doi": "A source with this DOI exists already."})

    @property
    def doi_url(self) -> str:
        return f"https://doi.org/{quote(self.doi)}" if self.doi else ""
