from django.apps import AppConfig


class AnalysisConfig(AppConfig):
    name = "analysis"

    def ready(self) -> None:
        from analysis.queueing import on_series_changed
        from testing.signals import series_changed

        series_changed.connect(on_series_changed)
