from django.urls import re_path

from testing.bench import views

# With or without the last slash: a small controller does not follow redirects.
_TEST = r"^tests/(?P<key>[^/\x00-\x1f]{1,100})"

urlpatterns = [
    re_path(rf"{_TEST}/?$", views.TestView.as_view(), name="bench-test"),
    re_path(rf"{_TEST}/readings/?$", views.ReadingsView.as_view(), name="bench-readings"),
    re_path(rf"{_TEST}/finish/?$", views.FinishView.as_view(), name="bench-finish"),
]
