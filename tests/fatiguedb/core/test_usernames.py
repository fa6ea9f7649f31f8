"""Two users' names differ by more than case."""

import pytest

from fatiguedb.core.models import User
from tests.forms import errors, submit


@pytest.mark.parametrize(("stored", "twin"), [("tina", "Tina"), ("Émile", "éMILE")])
def test_the_form_refuses_a_twin(stored, twin, signed_in):
    User.objects.create(username=stored)
    reply = submit(signed_in("admin"), "/users/add/", username=twin)
    assert f"There is a user {stored} already" in errors(reply)["username"]


@pytest.mark.parametrize(
    "arguments",
    [
        "token --user Tina --role viewer",
        "createsuperuser --noinput --username Tina --email a@b.org",
    ],
)
def test_a_command_refuses_a_twin(arguments, db, command):
    User.objects.create(username="tina")
    ran = command(*arguments.split())
    assert ran.returncode and "There is a user tina already" in ran.stderr
    assert User.objects.count() == 1


def test_stored_twins_can_be_edited_and_a_user_can_change_their_own_case(signed_in):
    tina, _, tom = (User.objects.create(username=name) for name in ("tina", "Tina", "tom"))
    admin = signed_in("admin")
    assert submit(admin, f"/users/{tina.pk}/", role="engineer").status_code == 302
    assert submit(admin, f"/users/{tom.pk}/", username="Tom").status_code == 302
