"""Loading the starter library. Only what is missing is added, so a second load adds nothing."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

from django.contrib.contenttypes.models import ContentType
from django.db import transaction

from analysis.library.steels import read_steels
from analysis.models import LibraryEntry
from fatiguedb.core.models import Record
from fatiguedb.core.models.record import RecordQuerySet
from materials.models import Material, PropertyValue, Source, ValueOrigin
from testing.formats.choices import Choices
from testing.formats.files import read_sheet
from testing.importing.job import ImportRequest, import_file
from testing.models import Import, Machine, Series, Specimen
from testing.rigs.presets import PRESETS

FOLDER = Path(__file__).parent
R = TypeVar("R", bound=Record)


def catalogue() -> dict[str, Any]:
    entries = tomllib.loads((FOLDER / "catalogue.toml").read_text("utf-8"))
    entries["materials"] |= read_steels(FOLDER / "data" / "steels-cyclic.csv")
    return entries


def library_materials() -> RecordQuerySet:
    entries = LibraryEntry.objects.filter(key__startswith="material:")
    return Material.objects.filter(pk__in=entries.values("record_id"))


@transaction.atomic
def load() -> str:
    """Load it, and say what was done."""
    before = LibraryEntry.objects.count()
    entries = catalogue()
    for key, fields in entries["sources"].items():
        # A lab that already cites the DOI keeps its own record of it.
        cited = "doi" in fields and Source.objects.filter(doi__iexact=fields["doi"]).first()
        entries["sources"][key] = cited or _ensure(Source, key, **fields)
    for key, fields in entries["machines"].items():
        fields = PRESETS.get(key, {}) | fields | {"source": entries["sources"][fields["source"]]}
        entries["machines"][key] = _ensure(Machine, key, "name", external=True, **fields)
    for key, fields in entries["materials"].items():
        fields["source"] = entries["sources"][fields["source"]]
        entries["materials"][key] = _material(key, fields)
    for name, file in entries["files"].items():
        material, machine = entries["materials"][file["material"]], file.get("machine")
        _results(name, file, material, entries["machines"].get(machine))
    if LibraryEntry.objects.count() == before:
        return "The starter library was already loaded. Nothing was added."
    return "Loaded the starter library."


def _find(model: type[R], key: str) -> R | None:
    entry = LibraryEntry.objects.filter(key=f"{model._meta.model_name}:{key}").first()
    return entry.record if entry else None


def _mark(record: Record, key: str) -> None:
    LibraryEntry.objects.update_or_create(
        key=f"{record._meta.model_name}:{key}",
        defaults={"record_type": ContentType.objects.get_for_model(record), "record_id": record.pk},
    )


def _ensure(model: type[R], key: str, unique: str = "", /, **fields: Any) -> R:
    """The library's record under this key. If the lab has taken its `unique` name, it yields."""
    if record := _find(model, key):
        return record
    while unique and model._default_manager.filter(**{unique: fields[unique]}).exists():
        fields[unique] += "-library" if unique == "slug" else " (library)"
    record = model(**fields)
    record.save()
    _mark(record, key)
    return record


def _material(key: str, fields: dict[str, Any]) -> Material:
    properties = fields.pop("properties", [])
    material = _ensure(Material, key, "slug", slug=key, **fields)
    for value in properties:
        stated = {"origin": ValueOrigin.LITERATURE, "source": fields["source"], **value}
        name = f"{key}/{value['quantity']}/{value.get('method', '')}"
        _ensure(PropertyValue, name, material=material, **stated)
    return material


def _results(name: str, file: dict[str, Any], material: Material, machine: Machine | None) -> None:
    if _find(Import, name):
        return
    series = {
        fields["name"]: _ensure(
            Series, fields["name"], "name", material=material, source=material.source, **fields
        )
        for fields in file["series"]
    }
    path = FOLDER / "data" / name
    sheet = read_sheet(path, Choices())
    sheet.settle(storing=True)
    for result in sheet.results:
        values = result.values
        values |= file.get("tests", {}) | {"material": material.slug}
        values |= {"machine": machine.name} if machine else {}
        values["series"] = series[values.get("series", file["series"][0]["name"])].name
        if "motor_rpm" in result.extra:
            values["setting"] = {"motor_rpm": float(result.extra.pop("motor_rpm"))}
        if "specimen" in values:
            Specimen.objects.get_or_create(
                material=material, label=values["specimen"], defaults=file.get("specimens")
            )
    # A lab's own import of the same file must not pass for the library's.
    order = ImportRequest(
        series=next(iter(series.values())).name if len(series) == 1 else "",
        settings={"sheet": "library"},
    )
    _mark(import_file(path, order, content=sheet).record, name)
