from django.urls import path

from analysis.library.web import views

urlpatterns = [
    path("library/", views.library, name="library"),
    path("library/load/", views.load, name="library-load"),
    path("library/remove/", views.remove, name="library-remove"),
]
