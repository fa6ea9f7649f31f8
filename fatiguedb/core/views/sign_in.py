from typing import Any

from axes.utils import reset
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.views import LoginView, PasswordResetConfirmView
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy

from fatiguedb.core import first_admin, password_reset
from fatiguedb.core.access import ANYONE, requires
from fatiguedb.core.forms.accounts import FirstAdminForm, ForgottenForm, NewPasswordForm
from fatiguedb.core.models import Role


class SignIn(LoginView):
    role = ANYONE
    template_name = "core/sign_in.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(no_admin=first_admin.is_needed(), **context)


@requires(ANYONE)
def forgotten(request: HttpRequest) -> HttpResponse:
    form = ForgottenForm(request.POST or None) if password_reset.is_offered() else None
    if form and form.is_valid():
        if password_reset.ask(form.cleaned_data["email"]):
            messages.success(request, "If an account has that address, a link is on its way to it.")
            return redirect("sign-in")
        form.add_error(None, "E-mail can't be sent just now. Try again later, or ask an admin.")
    return render(request, "core/forgotten.html", {"form": form})


class ResetPassword(PasswordResetConfirmView):
    role = ANYONE
    template_name = "core/reset_password.html"
    form_class = NewPasswordForm
    success_url = reverse_lazy("sign-in")

    def form_valid(self, form: SetPasswordForm) -> HttpResponse:
        reset(username=form.user.get_username())
        messages.success(self.request, "Changed your password. Sign in with it.")
        return super().form_valid(form)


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
