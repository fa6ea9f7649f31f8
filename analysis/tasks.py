from analysis import fitting, queueing
from fatiguedb.celery import app


@app.task
def run_fit(fit_id: int) -> None:
    fitting.run(fit_id)


@app.task
def sweep_fits() -> None:
    queueing.resend_overdue()


@app.task
def run_queued_fits() -> None:
    fitting.run_queued()
