from django.urls import re_path

from testing.bench import views

# With or without the last slash: a small controller does not follow redirects.
_TEST = r"^tests/(?P<key>[^/\x00-\x1f]{1,100})"

urlpatterns = [
    re_path(r"^queue/?$", views.QueueView.as_view(), name="bench-queue"),
    re_path(rf"{_TEST}/?$", views.TestView.as_view(), name="bench-test"),
    re_path(rf"{_TEST}/readings/?$", views.ReadingsView.as_view(), name="bench-readings"),
    re_path(rf"{_TEST}/loops/?$", views.LoopsView.as_view(), name="bench-loops"),
    re_path(rf"{_TEST}/events/?$", views.EventsView.as_view(), name="bench-events"),
    re_path(rf"{_TEST}/finish/?$", views.FinishView.as_view(), name="bench-finish"),
]
