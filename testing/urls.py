from django.urls import include, path

from fatiguedb.core.api.records import routes
from testing import api
from testing.views import imports, series, tests

urlpatterns = [
    path("series/", series.SeriesList.as_view(), name="series-list"),
    path("series/<int:pk>/", series.SeriesDetail.as_view(), name="series-detail"),
    path("tests/", tests.TestList.as_view(), name="test-list"),
    path("tests/add/", tests.add_test, name="test-add"),
    path("tests/<int:pk>/", tests.TestDetail.as_view(), name="test-detail"),
    path("imports/add/", imports.add_import, name="import-add"),
    path("imports/<int:pk>/file/", imports.original_file, name="import-file"),
    path("api/v1/bench/", include("testing.bench.urls")),
    *routes({"imports": api.ImportViewSet}),
]
