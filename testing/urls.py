from django.urls import include, path

from fatiguedb.core.api.records import routes
from fatiguedb.core.views.records import pages
from testing.api.imports import ImportViewSet
from testing.api.machines import CalibrationViewSet, MachineViewSet
from testing.api.records import SpecimenViewSet
from testing.api.tests import TestViewSet
from testing.forms.imports import ImportNotesForm
from testing.forms.machines import CalibrationForm
from testing.views import exports, grid, imports, live, machines, series, specimens, tests

urlpatterns = [
    path("api/v1/bench/", include("testing.bench.urls")),
    *pages("series", series.SeriesList, series.SeriesDetail, series.SeriesEdit),
    path("series/<int:pk>/grid/", grid.grid, name="series-grid"),
    path("series/<int:pk>/grid/paste/", grid.paste, name="series-grid-paste"),
    *pages("tests", tests.TestList, tests.TestDetail, tests.TestEdit),
    path("tests/preview/", tests.preview, name="test-preview"),
    path("tests/<int:pk>/preview/", tests.preview, name="test-preview"),
    path("tests/<int:pk>/exclude/", tests.exclude, {"excluded": True}, name="test-exclude"),
    path("tests/<int:pk>/include/", tests.exclude, {"excluded": False}, name="test-include"),
    path("tests/<int:pk>/rework/", tests.rework, name="test-rework"),
    path("tests/<int:pk>/readings/", live.readings, name="test-readings"),
    path("tests/<int:pk>/readings.csv", live.readings_csv, name="test-readings-csv"),
    path("tests/<int:pk>/loops.csv", live.loops_csv, name="test-loops-csv"),
    path("tests/<int:pk>/void/", live.correct, {"act": "void"}, name="test-void"),
    path("tests/<int:pk>/reopen/", live.correct, {"act": "reopen"}, name="test-reopen"),
    path("board/", live.board, name="board"),
    path("inbox/", live.inbox, name="inbox"),
    path("fatiguedb_client.py", live.client_file, name="client-file"),
    path("machines/<int:pk>/watch/", live.watch, name="machine-watch"),
    *pages("specimens", specimens.SpecimenList, specimens.SpecimenDetail, specimens.SpecimenEdit),
    path("specimens/labels/", specimens.labels, name="specimen-labels"),
    *pages("machines", machines.MachineList, machines.MachineDetail, machines.MachineEdit),
    path("machines/<int:pk>/load-table/", machines.load_table, name="machine-load-table"),
    path("machines/<int:pk>/tokens/", machines.add_token, name="machine-token-add"),
    path("machine-tokens/<int:pk>/revoke/", machines.revoke_token, name="machine-token-revoke"),
    *pages("calibrations", machines.CalibrationList, machines.CalibrationDetail, CalibrationForm),
    *pages(
        "imports", imports.ImportList, imports.ImportDetail, ImportNotesForm, add=imports.add_import
    ),
    path("imports/<int:pk>/review/", imports.review, name="import-review"),
    path("imports/<int:pk>/progress/", imports.progress, name="import-progress"),
    path("imports/<int:pk>/undo/", imports.undo, name="import-undo"),
    path("series/<int:pk>/export/", exports.series_export, name="series-export"),
    path("materials/<int:pk>/export/", exports.material_export, name="material-export"),
    path("imports/<int:pk>/file/", imports.original_file, name="import-file"),
    *routes(
        {
            "specimens": SpecimenViewSet,
            "machines": MachineViewSet,
            "calibrations": CalibrationViewSet,
            "tests": TestViewSet,
            "imports": ImportViewSet,
        }
    ),
]
