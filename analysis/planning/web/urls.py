from django.urls import path

from analysis.planning.web.next_specimen.api import NextView
from analysis.planning.web.next_specimen.views import series_next, series_next_queue
from analysis.planning.web.step_lengths.api import StepsView
from analysis.planning.web.step_lengths.views import material_steps

urlpatterns = [
    path("series/<int:pk>/next/", series_next, name="series-next"),
    path("series/<int:pk>/next/queue/", series_next_queue, name="series-next-queue"),
    path("materials/<int:pk>/steps/", material_steps, name="material-steps"),
    path("api/v1/series/<int:pk>/next/", NextView.as_view(), name="api-series-next"),
    path("api/v1/materials/<int:pk>/steps/", StepsView.as_view(), name="api-materials-steps"),
]
