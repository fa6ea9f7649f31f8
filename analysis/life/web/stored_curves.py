"""The stored curves that a calculator's form offers, and their labels."""

from analysis.catalogue.keys import constants_by, curve_by
from analysis.catalogue.material import Catalogue
from analysis.catalogue.provenance import Provenance, status_in_words
from analysis.life.request import Inputs
from analysis.life.web.forms import CalculatorForm
from materials.models import Material


class SNCurveForm(CalculatorForm):
    def curves_of(self, material: Material) -> list[tuple[str, str]]:
        return [_choice(each.provenance) for each in Catalogue(material, self.reader).curves]

    def about(self, key: str) -> tuple[str, Inputs]:
        provenance = curve_by(key, self.reader).provenance
        follows = {"material": provenance.material and provenance.material.pk}
        return _choice(provenance)[1], follows | {"loading": provenance.conditions.loading}


class StrainCurveForm(CalculatorForm):
    def curves_of(self, material: Material) -> list[tuple[str, str]]:
        entries = Catalogue(material, self.reader).constants
        return [_choice(each.provenance) for each in entries if each.curve]

    def about(self, key: str) -> tuple[str, Inputs]:
        provenance = constants_by(key, self.reader).provenance
        return _choice(provenance)[1], {"material": provenance.material and provenance.material.pk}


def _choice(provenance: Provenance) -> tuple[str, str]:
    status = status_in_words(provenance.badges)
    return provenance.key, f"{status}: {provenance.basis} ({provenance.conditions})"
