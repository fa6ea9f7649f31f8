from django.contrib.auth.views import LogoutView
from django.urls import path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from fatiguedb.core.access import ANYONE, requires
from fatiguedb.core.views import health, signing_in

urlpatterns = [
    re_path(r"^healthz/?$", health.healthz, name="healthz"),
    path("sign-in/", signing_in.SignIn.as_view(), name="sign-in"),
    path("sign-out/", requires(ANYONE)(LogoutView.as_view()), name="sign-out"),
    path("setup/<str:secret>/", signing_in.setup, name="setup"),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path(
        "api/v1/docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"
    ),
]
