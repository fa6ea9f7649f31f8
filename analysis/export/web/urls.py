from django.urls import path

from analysis.export.web import api, views

urlpatterns = [
    path("export/", views.solver_export, name="solver-export"),
    path("api/v1/export/", api.ExportView.as_view(), name="api-export"),
]
