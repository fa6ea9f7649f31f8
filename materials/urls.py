from django.urls import path

from fatiguedb.core.api.records import routes
from materials import api, views

urlpatterns = [
    path("materials/", views.MaterialList.as_view(), name="material-list"),
    path("materials/<int:pk>/", views.MaterialDetail.as_view(), name="material-detail"),
    *routes({"materials": api.MaterialViewSet}),
]
