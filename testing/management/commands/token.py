from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from fatiguedb.core.commands import Subcommand, prepare_storage
from fatiguedb.core.models import Role, Token, User
from fatiguedb.core.verdicts import Refusal
from testing.models import Machine, MachineToken


class Command(Subcommand):
    help = "Print a new API token, making the user or machine if it is new."

    def add_arguments(self, parser: ArgumentParser) -> None:
        owner = parser.add_mutually_exclusive_group(required=True)
        owner.add_argument("--user", metavar="NAME")
        owner.add_argument("--machine", metavar="NAME")
        parser.add_argument("--role", choices=Role.values, help="needed for a new user")

    def handle(
        self, *_: Any, user: str | None, machine: str | None, role: str | None, **options: Any
    ) -> None:
        if machine is not None and role:
            raise Refusal("A machine has no role: its token reaches only the bench routes.")
        prepare_storage()
        with transaction.atomic():
            if machine is None:
                secret = Token.issue(user=_user(user or "", role))
            else:
                secret = MachineToken.issue(machine=_machine(machine.strip()))
        self.stdout.write(secret)


def _user(name: str, role: str | None) -> User:
    if user := User.objects.filter(username=name).first():
        if role not in (None, user.role):
            raise Refusal(f"{name} has the role {user.role}, not {role}. Leave --role out.")
        if not user.is_active:
            raise Refusal(f"{name}'s account is switched off.")
        return user
    if not role:
        raise Refusal(f"There is no user {name} yet. Give --role to make one.")
    user = User(username=name, role=role)
    user.set_unusable_password()
    user.full_clean()
    user.save()
    return user


def _machine(name: str) -> Machine:
    machine = Machine.objects.filter(name=name).first() or Machine(name=name)
    if not machine.pk:
        machine.full_clean()
        machine.save()
    return machine
