from analysis import fitting, queueing
from analysis.calculating import running
from analysis.reducing import store
from fatiguedb.celery import app


@app.task
def run_fit(fit_id: int) -> None:
    fitting.run(fit_id)


@app.task
def sweep_fits() -> None:
    fitting.JOB.sweep()


@app.task
def spread_queued_fits() -> None:
    queueing.spread_queued()


@app.task
def run_fits(*fit_ids: int) -> None:
    for fit_id in fit_ids:
        fitting.run(fit_id)


@app.task
def reduce_test(test_id: int) -> None:
    store.JOB.run(test_id)


@app.task
def run_calculation(calculation_id: int) -> None:
    running.run(calculation_id)


@app.task
def sweep_calculations() -> None:
    running.JOB.sweep()
