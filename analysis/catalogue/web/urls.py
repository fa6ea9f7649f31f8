from django.urls import path

from analysis.catalogue.web.constants.api import ConstantsView
from analysis.catalogue.web.constants.views import material_strain
from analysis.catalogue.web.estimate.api import EstimateView
from analysis.catalogue.web.estimate.views import material_estimate
from analysis.catalogue.web.limits.api import LimitsView
from analysis.catalogue.web.limits.views import material_limits

_PAGE, _API = "materials/<int:pk>", "api/v1/materials/<int:pk>"

urlpatterns = [
    path(f"{_PAGE}/limits/", material_limits, name="material-limits"),
    path(f"{_PAGE}/strain-life/", material_strain, name="material-strain"),
    path(f"{_PAGE}/estimate/", material_estimate, name="material-estimate"),
    path(f"{_API}/limits/", LimitsView.as_view(), name="api-materials-limits"),
    path(f"{_API}/strain-life/", ConstantsView.as_view(), name="api-materials-strain"),
    path(f"{_API}/estimate/", EstimateView.as_view(), name="api-materials-estimate"),
]
