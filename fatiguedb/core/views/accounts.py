"""A user's own account, and an admin's management of everyone's."""

from axes.utils import reset
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fatiguedb.core import history, submissions
from fatiguedb.core.access import SIGNED_IN, requires, user_of, visible_or_404
from fatiguedb.core.forms.accounts import PasswordForm, PreferencesForm, SiteForm, UserForm
from fatiguedb.core.models import Role, Site, Token, User, VisibleQuerySet


@requires(SIGNED_IN)
def account(request: HttpRequest) -> HttpResponse:
    user = User.objects.get(pk=user_of(request).pk)
    form = PreferencesForm(request.POST or None, instance=user)
    if form.is_valid():
        form.save(commit=False).save(update_fields=list(form.fields))
        submissions.supersede(request)
        messages.success(request, "Saved your preferences.")
        return redirect("account")
    context = {"title": "Your account", "form": form, "owner": user}
    return render(request, "core/account.html", context)


@requires(SIGNED_IN)
def password(request: HttpRequest) -> HttpResponse:
    form = PasswordForm(user_of(request), request.POST or None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Changed your password.")
        return redirect("account")
    context = {"title": "Change your password", "form": form, "back": reverse("account")}
    return render(request, "core/form.html", context)


def _require_self_or_admin(request: HttpRequest, owner: User | None) -> None:
    if owner != request.user and not user_of(request).has_role(Role.ADMIN):
        raise PermissionDenied("Only an admin can manage another's tokens.")


@requires(SIGNED_IN)
@require_POST
@never_cache
def add_token(request: HttpRequest, pk: int) -> HttpResponse:
    owner = visible_or_404(request, VisibleQuerySet(User), pk=pk)
    _require_self_or_admin(request, owner)
    secret = Token.issue(submissions.secret_seed(request), user=owner, label=token_label(request))
    context = {
        "title": f"New token for {owner}",
        "secret": secret,
        "back": _page_of(request, owner),
    }
    return render(request, "core/new_token.html", context)


def token_label(request: HttpRequest) -> str:
    return "".join(filter(str.isprintable, request.POST.get("label", "")))[:100]


@requires(SIGNED_IN)
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = visible_or_404(request, Token, pk=pk, user__isnull=False)
    _require_self_or_admin(request, token.user)
    token.revoke()
    messages.success(request, f"Revoked {token}")
    return redirect(_page_of(request, token.user))


def _page_of(request: HttpRequest, owner: User | None) -> str:
    if owner and owner != request.user:
        return reverse("user-edit", args=[owner.pk])
    return reverse("account")


@requires(Role.ADMIN)
def users(request: HttpRequest) -> HttpResponse:
    form = SiteForm(request.POST if request.method == "POST" else None, instance=Site.get())
    if form.is_valid():
        form.save(commit=False).save(update_fields=list(form.fields))
        submissions.supersede(request)
        messages.success(request, "Saved.")
        return redirect("user-list")
    context = {
        "title": "Users and access",
        "users": User.objects.order_by("username"),
        "form": form,
    }
    return render(request, "core/users.html", context)


@requires(Role.ADMIN)
def edit_user(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    owner = visible_or_404(request, VisibleQuerySet(User), pk=pk) if pk else None
    title = f"User {owner}" if owner else "Add a user"
    form = UserForm(request.POST or None, instance=owner)
    if form.is_bound:
        with transaction.atomic():
            if form.is_valid():
                user = form.save()
                if owner:
                    submissions.supersede(request)
                if form.cleaned_data["new_password"]:
                    reset(username=user.username)  # Or their failed guesses keep them out.
                if user == request.user:
                    update_session_auth_hash(request, user)
                messages.success(request, f"Saved {user}.")
                return redirect("user-list" if user != request.user else "account")
    context = {"title": title, "form": form, "owner": owner, "back": reverse("user-list")}
    return render(
        request,
        "core/account.html",
        context | {"entries": list(history.entries(owner, request.user)) if owner else []},
    )
