from django.urls import path

from analysis.verification.web import views

urlpatterns = [path("validation/", views.validation, name="validation")]
