from fatiguedb.celery import app
from testing.importing import job
from testing.monitoring import mail


@app.task
def send_mail() -> None:
    mail.send_due()


@app.task
def run_import(import_id: int) -> None:
    job.JOB.run(import_id)


@app.task
def sweep_imports() -> None:
    job.JOB.sweep()
