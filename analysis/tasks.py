from analysis.fits import triggers
from analysis.fits.job import JOB as FIT
from analysis.life.job import JOB as CALCULATION
from analysis.reduction.store import JOB as REDUCTION
from fatiguedb.celery import app


@app.task
def run_fit(fit_id: int) -> None:
    FIT.run(fit_id)


@app.task
def sweep_fits() -> None:
    FIT.sweep()


@app.task
def spread_queued_fits() -> None:
    triggers.spread_queued()


@app.task
def run_fits(*fit_ids: int) -> None:
    for fit_id in fit_ids:
        FIT.run(fit_id)


@app.task
def reduce_test(test_id: int) -> None:
    REDUCTION.run(test_id)


@app.task
def run_calculation(calculation_id: int) -> None:
    CALCULATION.run(calculation_id)


@app.task
def sweep_calculations() -> None:
    CALCULATION.sweep()
