from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate, post_save


class AnalysisConfig(AppConfig):
    name = "analysis"

    def ready(self) -> None:
        from analysis.approval.dependants import on_withdrawing_tests
        from analysis.approval.signals import approval_changed
        from analysis.catalogue import index
        from analysis.fits import triggers
        from analysis.fits.signals import fit_ended
        from testing.signals import series_changed, withdrawing_tests

        withdrawing_tests.connect(on_withdrawing_tests)
        series_changed.connect(triggers.on_series_changed)
        post_save.connect(triggers.on_specimen_changed, "testing.Specimen")
        for signal in (post_save, post_delete):
            signal.connect(triggers.on_property_changed, "materials.PropertyValue")
            signal.connect(index.on_property_changed, "materials.PropertyValue")
        fit_ended.connect(index.on_fit_ended)
        approval_changed.connect(index.on_approval_changed)
        post_save.connect(index.on_series_saved, "testing.Series")
        post_save.connect(index.on_material_saved, "materials.Material")
        post_migrate.connect(index.on_migrated, self)
