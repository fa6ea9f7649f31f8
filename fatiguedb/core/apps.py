from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class CoreConfig(AppConfig):
    name = "fatiguedb.core"

    def ready(self) -> None:
        from fatiguedb.core import triggers

        pre_migrate.connect(triggers.drop)
        post_migrate.connect(triggers.create)
