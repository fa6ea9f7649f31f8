from django.urls import path

from analysis.lookup.web import api, comparison, data_sheet, find, home, site_search
from fatiguedb.core.api.records import routes

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", site_search.search, name="search"),
    path("look-up/", find.look_up, name="look-up"),
    path("look-up/chart/", find.chart, name="look-up-chart"),
    path("compare/", comparison.compare, name="compare"),
    path("materials/<int:pk>/data-sheet/", data_sheet.data_sheet, name="material-sheet"),
    *routes({"materials": api.MaterialViewSet}),
]
