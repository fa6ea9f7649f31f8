from django.urls import include, path

# Each has its pages and its API routes in its `web`.
PACKAGES = (
    *("reduction", "fits", "approval", "catalogue"),
    *("lookup", "life", "export", "reports", "planning", "verification", "library"),
)

urlpatterns = [path("", include(f"analysis.{package}.web.urls")) for package in PACKAGES]
