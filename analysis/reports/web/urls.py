from django.urls import path

from analysis.reports.web import views

urlpatterns = [
    path("materials/<int:pk>/report/", views.of_material, name="material-report"),
    path("series/<int:pk>/report/", views.of_series, name="series-report"),
]
