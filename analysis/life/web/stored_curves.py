"""The stored curves that a calculator's form offers."""

from analysis.catalogue.keys import constants_by, curve_by
from analysis.catalogue.material import Catalogue
from analysis.catalogue.provenance import Provenance
from analysis.life.web.forms import CalculatorForm
from materials.models import Material


class SNCurveForm(CalculatorForm):
    def curves_of(self, material: Material) -> list[Provenance]:
        return [each.provenance for each in Catalogue(material, self.reader).curves]

    def curve_by(self, key: str) -> Provenance:
        return curve_by(key, self.reader).provenance


class StrainCurveForm(CalculatorForm):
    def curves_of(self, material: Material) -> list[Provenance]:
        entries = Catalogue(material, self.reader).constants
        return [each.provenance for each in entries if each.curve]

    def curve_by(self, key: str) -> Provenance:
        return constants_by(key, self.reader).provenance
