from django.apps import AppConfig


class AnalysisConfig(AppConfig):
    name = "analysis"

    def ready(self) -> None:
        from analysis.queueing import on_series_changed
        from analysis.resting import on_withdrawing_tests
        from testing.signals import series_changed, withdrawing_tests

        withdrawing_tests.connect(on_withdrawing_tests)
        series_changed.connect(on_series_changed)
