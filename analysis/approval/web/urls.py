from django.urls import path

from analysis.approval.web import api, views
from fatiguedb.core.api.records import routes

urlpatterns = [
    path("fits/<int:pk>/approve/", views.approve, name="fit-approve"),
    path("curves/", views.CurveList.as_view(), name="approvedcurve-list"),
    path("curves/<int:pk>/", views.curve_detail, name="approvedcurve-detail"),
    path("curves/<int:pk>/withdraw/", views.withdraw, name="approvedcurve-withdraw"),
    *routes({"curves": api.CurveViewSet}),
]
