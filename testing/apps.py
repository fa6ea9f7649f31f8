from django.apps import AppConfig
from django.db.models.signals import post_save


class TestingConfig(AppConfig):
    name = "testing"

    def ready(self) -> None:
        from testing.calibrations import relink_results
        from testing.loads.rig_setting import refresh_planned

        for model in ("Machine", "Calibration", "Specimen", "Series"):
            post_save.connect(refresh_planned, self.get_model(model))
        post_save.connect(relink_results, self.get_model("Calibration"))
