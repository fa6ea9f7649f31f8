from fatiguedb.celery import app
from testing import mail
from testing.importing import running


@app.task
def send_mail() -> None:
    mail.send_due()


@app.task
def run_import(import_id: int) -> None:
    running.JOB.run(import_id)


@app.task
def sweep_imports() -> None:
    running.JOB.sweep()
