from django.urls import path

from analysis.reduction.web.loops.api import ReductionView
from analysis.reduction.web.loops.views import reduction
from analysis.reduction.web.thermal.api import ThermalView
from analysis.reduction.web.thermal.views import self_heating

urlpatterns = [
    path("tests/<int:pk>/reduction/", reduction, name="test-reduction"),
    path("tests/<int:pk>/thermal/", self_heating, name="test-thermal"),
    path("api/v1/tests/<int:pk>/reduction/", ReductionView.as_view(), name="api-tests-reduction"),
    path("api/v1/tests/<int:pk>/thermal/", ThermalView.as_view(), name="api-tests-thermal"),
]
