"""The records that a sheet's rows describe: sources, materials, series and specimens."""

import hashlib
import re
from collections import defaultdict
from functools import cache
from typing import Any, TypeVar

from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.utils.text import slugify

from fatiguedb.core.models import Reader
from materials.models import Batch, Material, PropertyValue, Source, ValueOrigin
from materials.models.material import name_key
from materials.names import goes_by
from testing.formats.results.sheet import ResultRow
from testing.models import Control, ImportState, Loading, Made, Protocol, Series
from testing.models.series import LoadType

M = TypeVar("M", bound=Model)
_NOMINAL = ("r_ratio", "temperature_c", "frequency_hz", "kt", "runout_cycles")
PROPERTIES = ("modulus_mpa", "yield_strength_mpa", "ultimate_strength_mpa")
_LOAD_TYPES = {
    LoadType.TORSION: "torsion",
    LoadType.ROTATING_BENDING: "rotat|rbf",
    LoadType.PLANE_BENDING: "bend|flex",
    LoadType.AXIAL: r"\b(uni)?axial",
}
_PROTOCOLS = {
    "rate_mpa_per_cycle": Protocol.PROT,
    "temperature_rise_c": Protocol.THERMOGRAPHY,
    "heating_rate_c_per_cycle": Protocol.THERMOGRAPHY,
}
_NOT_DETAILS = {"id", "version", "created_at", "archived_at", "name_keys", "slug", "load_given_as"}


@cache
def detail_fields(model: type[Model]) -> list[Any]:
    """The fields that an export carries for a record, and that an import takes back."""
    return [f for f in model._meta.fields if not f.is_relation and f.name not in _NOT_DETAILS]


def described(model: type[M], details: Any, **fields: Any) -> M:
    """A new record from an export's `details`, checked as a form would check it."""
    detail_names = {field.name for field in detail_fields(model)}
    stated = (
        {k: v for k, v in details.items() if k in detail_names} if isinstance(details, dict) else {}
    )
    given = {name: v for name, v in fields.items() if v is not None} | stated
    record = model(**given)
    try:
        for field in detail_fields(model):
            # One that is not given has its default, which needs no check.
            if field.name not in given and field.blank:
                continue
            value = getattr(record, field.attname)
            if value not in field.empty_values or not field.blank:
                setattr(record, field.attname, field.clean(value, record))
            else:
                setattr(record, field.attname, field.get_default())
    except (ValidationError, TypeError, OverflowError) as error:
        cause = " ".join(getattr(error, "messages", ["It is of the wrong kind."]))
        raise ValidationError(
            {"file": f"The {model._meta.verbose_name}'s {field.verbose_name}: {cause}"}
        ) from None
    return record


def published(records: QuerySet) -> Any:
    """Without those that an import has written but not shown: it is under way, or was killed."""
    staged = Made.objects.filter(
        record_type=ContentType.objects.get_for_model(records.model), by__state=ImportState.RUNNING
    )
    return records.exclude(pk__in=staged.values("record_id"))


def shared(rows: list[ResultRow], meaning: str) -> Any:
    """The value that all the rows that have one agree on."""
    values = [row.values[meaning] for row in rows if meaning in row.values]
    return values[0] if values and all(value == values[0] for value in values) else None


def condition_of(row: ResultRow) -> str:
    whole = "; ".join(filter(None, map(row.values.get, ("process", "condition"))))
    if len(whole) <= 200:
        return whole
    # Cut short, two long conditions must still differ.
    return f"{whole[:190]}… {hashlib.sha256(whole.encode()).hexdigest()[:6]}"


def by_series(results: list[ResultRow], chosen: str, fallback: str) -> dict[str, list[ResultRow]]:
    """The rows by the name of their series.

    Rows of different materials never share a series. Beside several, `chosen` is a prefix.
    """
    groups = defaultdict(list)
    for result in results:
        result.values.setdefault("series", "")
        result.values.setdefault("material", "")
        groups[result.values["series"], result.values["material"], condition_of(result)].append(
            result
        )
    if chosen and len(groups) == 1:
        return {chosen: results}
    uses: dict[str, int] = defaultdict(int)
    for series, _, _ in groups:
        uses[series] += 1
    named: dict[str, list[ResultRow]] = {}
    for (series, material, condition), rows in groups.items():
        # A bare number is no name for a series, unless an export says that it is.
        numbered = series.isdecimal() and "series_record" not in rows[0].values
        prefix = chosen or (fallback if not series or numbered else "")
        parts = [prefix, series]
        if uses[series] > 1:
            parts += [material, condition]
        name = " ".join(filter(None, parts))[:200]
        named[f"{name[:190]} ({len(named)})" if name in named else name] = rows
    return named


def _conditions(rows: list[ResultRow]) -> dict[str, Any]:
    """What a new series' rows say of it."""
    given = {name for row in rows for name in row.values}
    control = shared(rows, "control") or ("strain" if "strain_amplitude" in given else "stress")
    kind = str(shared(rows, "test_type")).lower()
    load_type = next((each for each, stems in _LOAD_TYPES.items() if re.search(stems, kind)), "")
    return {meaning: shared(rows, meaning) for meaning in _NOMINAL} | {
        "control": Control.STRAIN if control.lower().startswith("strain") else Control.STRESS,
        "load_type": load_type,
        "loading": Loading.SHEAR if load_type == LoadType.TORSION else shared(rows, "loading"),
        "protocol": next((each for name, each in _PROTOCOLS.items() if name in given), None),
        "simulated": all(row.values.get("simulated") for row in rows),
    }


class RecordFinder:
    """Finds each record, or makes a new one and lists it in `new`, unsaved."""

    def __init__(self, user: Reader) -> None:
        self.user = user
        self.new: dict[type[Model], list[Any]] = defaultdict(list)
        self.materials: dict[str, list[Material]] = defaultdict(list)
        stored = Material.objects.with_visibility(user)
        self.slugs = {material.slug: material for material in stored if material.visible}
        # Hidden materials' too: a slug is unique across the site.
        self.taken = {material.slug for material in stored}
        for material in self.slugs.values():
            self._index(material)
        self.sources = {(s.doi or s.name).lower(): s for s in Source.objects.visible_to(user)}
        self.batches: dict[tuple[str, str], Batch] = {}
        self.values: set[tuple[Any, ...]] = set()

    def _index(self, material: Material) -> None:
        if material.archived_at:
            return
        for key in material.name_keys.strip("|").split("|"):
            self.materials[key].append(material)

    def series(
        self, title: str, material: str, rows: list[ResultRow], stored: Series | None
    ) -> Series:
        first = rows[0].values
        name = material or first["material"]
        if stored:
            if name and not goes_by(stored.material, name):
                raise ValidationError(
                    {"series": f"“{title}” is a series of {stored.material}, not of “{name}”."}
                )
            if shared(rows, "loading") not in (None, stored.loading):
                raise ValidationError(
                    {"series": f"The file is of shear stress, and “{title}” is not."}
                )
            return stored
        if not name:
            raise ValidationError({"material": f"Name the material of the new series “{title}”."})
        series = described(Series, first.get("series_record"), name=title, **_conditions(rows))
        series.name, series.source = title, self._source(rows)
        series.material = self._material(
            name, None if material else condition_of(rows[0]), first, series.source
        )
        self._properties(series, rows)
        self.new[Series].append(series)
        return series

    def materials_named(self, name: str) -> list[Material]:
        return [self.slugs[name]] if name in self.slugs else self.materials[name_key(name)]

    def _material(
        self, name: str, condition: str | None, first: dict[str, Any], source: Source | None
    ) -> Material:
        """The material of this name. A name that fits several conditions is refused."""
        fitting = self.materials_named(name)
        # Published or exported rows say all that is known: no condition means none.
        if condition or (condition is not None and (source or "material_record" in first)):
            # Word for word: −196 °C is not 196 °C.
            words = condition.casefold().split()
            fitting = [each for each in fitting if each.condition.casefold().split() == words][:1]
        if len(fitting) > 1:
            slugs = ", ".join(sorted(each.slug for each in fitting)[:12])
            raise ValidationError(
                {"material": f"“{name}” fits {len(fitting)} materials. Name one: {slugs}."}
            )
        if fitting:
            return fitting[0]
        details = None if condition is None else first.get("material_record")
        material = described(Material, details, designation=name, condition=condition)
        stem = slugify(str(material))[:110].strip("-") or "material"
        numbered = (f"{stem}-{n}" if n > 1 else stem for n in range(1, len(self.taken) + 2))
        material.slug = next(slug for slug in numbered if slug not in self.taken)
        self.taken.add(material.slug)
        material.source = source
        material.derive_names()
        self.slugs[material.slug] = material
        self._index(material)
        self.new[Material].append(material)
        return material

    def _source(self, rows: list[ResultRow]) -> Source | None:
        doi = re.sub(
            r"^(https?://(dx\.)?doi\.org/|doi:\s*)",
            "",
            shared(rows, "doi") or "",
            flags=re.IGNORECASE,
        )
        doi = doi if re.fullmatch(r"10\.\d{4,9}/\S+", doi) else ""
        cited = (row.values.get("source_record") for row in rows)
        details = next(filter(None, cited), None)
        if not details and not doi:
            return None
        source = described(Source, details, name=f"doi:{doi}"[:200], doi=doi)
        key = (source.doi or source.name).lower()
        if key not in self.sources:
            self.sources[key] = source
            self.new[Source].append(source)
        return self.sources[key]

    def _properties(self, series: Series, rows: list[ResultRow]) -> None:
        """Add the tensile properties that the rows agree on.

        Only with a source: without one, nothing says whether they were measured.
        """
        material, source = series.material, series.source
        if not source:
            return
        for quantity in PROPERTIES:
            value = shared(rows, quantity)
            key = (material.slug, quantity, value, id(source))
            if not value or key in self.values:
                continue
            if material.pk and material.properties.filter(quantity=quantity, value=value).exists():
                continue
            self.values.add(key)
            self.new[PropertyValue].append(
                PropertyValue(
                    material=material,
                    source=source,
                    quantity=quantity,
                    value=value,
                    origin=ValueOrigin.LITERATURE,
                )
            )

    def batch(self, material: Material, label: str | None) -> Batch | None:
        if not label:
            return None
        key = (material.slug, label)
        if key not in self.batches:
            batch = None
            if material.pk:
                batch = material.batches.visible_to(self.user).filter(label=label).first()
            if batch is None:
                batch = Batch(material=material, label=label)
                self.new[Batch].append(batch)
            self.batches[key] = batch
        return self.batches[key]
