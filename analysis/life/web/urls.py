from django.urls import path

from analysis.life.calculators import CALCULATORS
from analysis.life.calculators.multiaxial.web import downloads
from analysis.life.web import views
from analysis.life.web.api import CalculationViewSet, view_for
from fatiguedb.core.api.records import routes

_ONE = "calculations/<int:pk>"

urlpatterns = [
    *(path(f"life/{k}/", views.calculator, {"kind": k}, name=f"life-{k}") for k in CALCULATORS),
    *(path(f"api/v1/life/{k}/", view_for(k), name=f"api-life-{k}") for k in CALCULATORS),
    path("calculations/", views.CalculationList.as_view(), name="calculation-list"),
    path(f"{_ONE}/", views.detail, name="calculation-detail"),
    path(f"{_ONE}/save/", views.save, name="calculation-save"),
    path(f"{_ONE}/archive/", views.archive, {"archived": True}, name="calculation-archive"),
    path(f"{_ONE}/restore/", views.archive, {"archived": False}, name="calculation-restore"),
    path(f"{_ONE}/file/", views.download, name="calculation-file"),
    path(f"{_ONE}/nodes.csv", downloads.nodes, name="multiaxial-nodes"),
    path("life/multiaxial/example.csv", downloads.example, name="multiaxial-example"),
    *routes({"calculations": CalculationViewSet}),
]
