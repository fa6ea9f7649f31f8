from django.urls import include, path

APPS = ("fatiguedb.core", "materials", "testing", "analysis")

urlpatterns = [path("", include(f"{app}.urls")) for app in APPS]

handler400 = "fatiguedb.core.views.errors.bad_request"
handler403 = "fatiguedb.core.views.errors.forbidden"
handler404 = "fatiguedb.core.views.errors.not_found"
handler500 = "fatiguedb.core.views.errors.server_error"
