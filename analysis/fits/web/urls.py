from django.urls import path

from analysis.fits.web import api, views
from fatiguedb.core.api.records import routes
from materials.models import Material
from testing.models import Series

urlpatterns = [
    path("series/<int:pk>/curves/", views.panel, {"model": Series}, name="series-curves"),
    path("materials/<int:pk>/curves/", views.panel, {"model": Material}, name="material-curves"),
    path("series/<int:pk>/fit/", views.series_fit, name="series-fit"),
    path("fits/", views.FitList.as_view(), name="fit-list"),
    path("fits/<int:pk>/", views.fit_detail, name="fit-detail"),
    path("fits/<int:pk>/compare/", views.fit_compare, name="fit-compare"),
    *routes({"series": api.SeriesViewSet, "fits": api.FitViewSet}),
]
