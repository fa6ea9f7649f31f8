"""A calculator's form, built from its declared inputs. It gives what its API route takes."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, Self

from django import forms
from django.urls import reverse

from analysis.catalogue.provenance import Provenance, status_in_words
from analysis.life.calculators import CALCULATORS
from analysis.life.inputs import STORED, TYPED, Input, InputType, switch
from analysis.life.request import Inputs
from analysis.life.web.load_fields import LoadFields
from analysis.life.web.reading import as_fields
from analysis.life.web.spectrum import spectrum_field
from fatiguedb.core.forms.fields import QuantityField
from fatiguedb.core.forms.records import record_field
from fatiguedb.core.models import Reader
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.units import unit_of
from fatiguedb.core.verdicts import Refusal
from materials.models import Material

_EMPTY: tuple[Any, ...] = (None, "", [])
_API_ONLY = (InputType.HISTORY, InputType.TENSORS, InputType.ANSWERS)
_NO_INPUTS = (InputType.SWITCH, InputType.FILE, InputType.TEXT, InputType.SPECTRUM)
_STORED_CURVE = (
    switch("source", "Curve", {"stored": "Stored for a material", "typed": "Typed constants"}),
    Input("material", "Material", InputType.MATERIAL, when=STORED),
    Input("curve", "Stored curve", InputType.CURVE, required=True, when=STORED),
)


def _on_page(inputs: Iterable[Input]) -> Iterator[Input]:
    """The inputs as the page asks for them, one for each field."""
    for each in inputs:
        if not each.on_page or each.type in _API_ONLY:
            continue
        if each.type is InputType.CURVE and each.parts:
            yield from _STORED_CURVE
            yield from (replace(part, when=TYPED) for part in each.parts.inputs)
        elif each.type is InputType.SHARE:
            yield replace(
                each, name=f"{each.name}_percent", limits=each.limits.scaled(0.01), default=None
            )
        else:
            yield each


def _field_for(declared: Input) -> forms.Field:
    # None is required of Django, since a switch may hide it: `CalculatorForm.clean` asks for it.
    options: dict[str, Any] = {
        "label": declared.label,
        "help_text": declared.help,
        "required": False,
    }
    match declared.type:
        case InputType.NUMBER | InputType.SHARE:
            return QuantityField(
                limits=declared.limits, whole=declared.whole, initial=declared.default, **options
            )
        case InputType.CHOICE | InputType.SWITCH:
            return forms.ChoiceField(choices=[*declared.choices.items()], **options)
        case InputType.FLAG:
            return forms.BooleanField(initial=declared.default, **options)
        case InputType.CURVE | InputType.CHANNEL:
            return forms.CharField(widget=forms.Select, **options)
        case InputType.MATERIAL:
            return record_field(Material, **options)
        case InputType.FILE:
            return forms.FileField(**options)
        case InputType.TEXT:
            options["help_text"] = (
                f"A line for each point, in {unit_of('_mpa').symbol} unless a header or a scale "
                "says otherwise. Send more than 2 MB as a file."
            )
            return forms.CharField(widget=forms.Textarea({"rows": 8}), strip=False, **options)
        case InputType.SPECTRUM if declared.parts:
            return spectrum_field(declared.label, declared.parts.inputs)
    raise ValueError(f"A form has no field for the input {declared.name}.")


class CalculatorForm(LoadFields):
    """The form of any calculator. A subclass says which stored curves it offers."""

    name = forms.CharField(label="Save the result as", required=False, max_length=200)

    def __init__(
        self, kind: str, reader: Reader, data: Any = None, initial: Inputs | None = None
    ) -> None:
        self.calculator = CALCULATORS[kind]
        self.page_inputs = list(_on_page(self.calculator.inputs))
        self.sections = {
            section.title: " ".join(each.name for each in _on_page(section.inputs))
            for section in self.calculator.sections
        }
        self.folded = tuple(each.title for each in self.calculator.sections if each.folded)
        super().__init__(data, initial=initial, reader=reader)

        self.given = given = dict((self.data if self.is_bound else self.initial).items())
        if self.is_bound:
            self.data = given
        else:
            self.initial = given
        self.unused = self._set_switches(given)
        self.take_table()
        self.chosen: Provenance | None = None
        if given.get("curve"):
            with suppress(Refusal):
                self.chosen = self.curve_by(given["curve"])
        self._offer_curves(kind, str(given.get("material") or ""))

    @classmethod
    def filled(cls, kind: str, reader: Reader, inputs: Inputs) -> Self:
        """The form that would give these inputs. Those of `file_as_fields` may join them."""
        declared, initial = CALCULATORS[kind].inputs, dict(inputs)
        initial |= as_fields(initial.pop("column", {}), initial.pop("set", {}))
        for each in declared:
            if each.type is InputType.CURVE:
                curve = initial.pop(each.name)
                initial |= (
                    {"curve": curve} if isinstance(curve, str) else curve | {"source": "typed"}
                )
            elif each.type is InputType.SHARE and each.name in initial:
                initial[f"{each.name}_percent"] = 100 * initial.pop(each.name)
        return cls(kind, reader, initial=initial | _switches_for(declared, initial))

    def more_fields(self) -> dict[str, forms.Field]:
        return {each.name: _field_for(each) for each in self.page_inputs}

    def curves_of(self, material: Material) -> list[Provenance]:
        """The material's stored curves that this calculator can use."""
        raise NotImplementedError

    def curve_by(self, key: str) -> Provenance:
        """The stored curve with this key, whatever its status. Refuses an unknown key."""
        raise NotImplementedError

    def _set_switches(self, given: Any) -> set[str]:
        """Tell each select which fields its values show. Gives those that are now hidden."""
        hidden = set()
        for select in self.page_inputs:
            switched = [each for each in self.page_inputs if each.when[:1] == (select.name,)]
            if not switched:
                continue
            cases = {
                value: " ".join(each.name for each in switched if value in each.when[1:])
                for value in select.choices
            }
            self.fields[select.name].widget.attrs["data-switch"] = json.dumps(cases)
            chosen = given.get(select.name) or next(iter(select.choices))
            hidden |= {each.name for each in switched if chosen not in each.when[1:]}
        return hidden

    def _offer_curves(self, kind: str, pk: str) -> None:
        """List the curves of the material with this id, or else of the chosen curve's."""
        chosen = self.chosen
        if chosen and chosen.material:
            follows = {"material": chosen.material.pk, "loading": chosen.conditions.loading}
            self.initial, pk = follows | dict(self.initial), pk or str(chosen.material.pk)
        material = None
        if pk.isdecimal() and len(pk) < 18:
            material = Material.objects.visible_to(self.reader).filter(pk=pk).first()
        curves = self.curves_of(material) if material else []
        if chosen and material in (None, chosen.material):
            curves.append(chosen)
        options = {each.key: _label(each) for each in curves}
        nothing = "None is known for it" if material else "Choose a material first"
        self.fields["curve"].widget.choices = [*options.items()] or [("", nothing)]
        self.fields["curve"].widget.attrs["data-of-material"] = material.pk if material else ""
        self.fields["material"].widget.attrs |= {
            "hx-sync": "this:replace",
            "hx-get": reverse(f"life-{kind}"),
            "hx-target": "#id_curve",
            "hx-select": "#id_curve",
            "hx-swap": "outerHTML",
        }

    def clean(self) -> dict[str, Any]:
        """What a hidden field holds is neither checked nor used, but is there when it is shown."""
        values = self.cleaned_data
        for name in self.unused:
            values.pop(name, None)
            self.errors.pop(name, None)
        needed = {each.name for each in self.page_inputs if each.required}
        for name in needed - self.unused - set(self.errors):
            if (self.look if name == self.table_field else values.get(name)) in _EMPTY:
                self.add_error(name, "This is needed.")
        material, chosen = values.get("material"), self.chosen
        if material and chosen and values.get("curve") and chosen.material != material:
            cause = f"The curve that was sent is of {chosen.material}. Choose one of {material}."
            self.add_error("curve", cause)
        self.check_table()
        return values

    def inputs(self) -> Inputs:
        values = {name: value for name, value in self.cleaned_data.items() if value not in _EMPTY}
        inputs = {}
        for each in self.calculator.inputs:
            if each.type is InputType.CURVE and each.parts:
                parts = [part.name for part in each.parts.inputs if part.name in values]
                inputs[each.name] = values.get("curve") or {name: values[name] for name in parts}
            elif each.type is InputType.SHARE and f"{each.name}_percent" in values:
                inputs[each.name] = values[f"{each.name}_percent"] / 100
            elif each.type not in _NO_INPUTS:
                applies = each.on_page and each.name not in self.unused
                inputs[each.name] = values.get(each.name, each.default) if applies else None
        inputs |= self.table_inputs()
        return {name: value for name, value in inputs.items() if value is not None}

    def refuse(self, refusal: Refusal) -> None:
        """Show it at its field, if it names one that is in sight."""
        if isinstance(refusal, BadFile):
            self.refuse_table(refusal)
            return
        name = getattr(refusal, "field", "")
        if any(
            each.name == name for each in self.calculator.inputs if each.type is InputType.CURVE
        ):
            name = "curve"
        place = name if name in self.fields and name not in self.unused else None
        self.add_error(place, forms.ValidationError(str(refusal).split("\n")[:20]))


def _label(curve: Provenance) -> str:
    return f"{status_in_words(curve.badges)}: {curve.basis} ({curve.conditions})"


def _switches_for(declared: list[Input], values: Inputs) -> dict[str, str]:
    """A switch is not stored. It stands where its required input is given, or else at the file."""
    switches = {each.name for each in declared if each.type is InputType.SWITCH}
    positions: dict[str, str] = {}
    for each in declared:
        if not (each.required and each.when and each.when[0] in switches):
            continue
        name, position = each.when[:2]
        if each.type is InputType.FILE:
            positions.setdefault(name, position)
        elif each.name in values:
            positions[name] = position
    return positions
