from typing import Any

from django.contrib.auth import login
from django.contrib.auth.views import LoginView
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from fatiguedb.core import first_admin
from fatiguedb.core.access import ANYONE, requires
from fatiguedb.core.forms.accounts import FirstAdminForm
from fatiguedb.core.models import Role


class SignIn(LoginView):
    role = ANYONE
    template_name = "core/sign_in.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(no_admin=first_admin.is_needed(), **context)


@requires(ANYONE)
def setup(request: HttpRequest, secret: str) -> HttpResponse:
    form = FirstAdminForm(request.POST or None)
    if first_admin.is_valid(secret):
        if not form.is_valid():
            return render(request, "core/setup.html", {"form": form})
        with transaction.atomic():
            if first_admin.use_up(secret):
                form.instance.role = Role.ADMIN
                login(request, form.save(), "django.contrib.auth.backends.ModelBackend")
                return redirect("home")
    cause = "It has been used, or the server has since printed a newer one."
    context = {"title": "This link no longer works", "cause": cause}
    return render(request, "core/error.html", context, status=404)
