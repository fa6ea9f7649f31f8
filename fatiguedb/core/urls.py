from django.contrib.auth.views import LogoutView
from django.urls import path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from fatiguedb.core.access import ANYONE, requires
from fatiguedb.core.api.attachments import AttachmentViewSet
from fatiguedb.core.api.records import routes
from fatiguedb.core.forms.attachments import AttachmentForm
from fatiguedb.core.submissions import repeatable
from fatiguedb.core.views import accounts, attachments, health, sign_in, units
from fatiguedb.core.views.records import pages

urlpatterns = [
    re_path(r"^healthz/?$", health.healthz, name="healthz"),
    path("health/", health.page, name="health"),
    path("health/waiting/", health.waiting, name="waiting"),
    path("sign-in/", repeatable(sign_in.SignIn.as_view()), name="sign-in"),
    path("sign-out/", repeatable(requires(ANYONE)(LogoutView.as_view())), name="sign-out"),
    path("setup/<str:secret>/", sign_in.setup, name="setup"),
    path("forgotten/", sign_in.forgotten, name="password-forgotten"),
    path("reset/<uidb64>/<token>/", sign_in.ResetPassword.as_view(), name="password-reset"),
    path("units/", repeatable(units.switch), name="units"),
    path("account/", accounts.account, name="account"),
    path("account/password/", accounts.password, name="password"),
    path("users/", accounts.users, name="user-list"),
    path("users/add/", accounts.edit_user, name="user-add"),
    path("users/<int:pk>/", accounts.edit_user, name="user-edit"),
    path("users/<int:pk>/tokens/", accounts.add_token, name="user-token-add"),
    path("tokens/<int:pk>/revoke/", accounts.revoke_token, name="user-token-revoke"),
    *pages(
        "attachments",
        attachments.AttachmentList,
        attachments.AttachmentDetail,
        AttachmentForm,
        add=False,
    ),
    path("attachments/<int:pk>/file/", attachments.download, name="attachment-file"),
    *routes({"attachments": AttachmentViewSet}),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path(
        "api/v1/docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"
    ),
]
