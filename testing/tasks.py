from fatiguedb.celery import app
from testing import mail


@app.task
def send_mail() -> None:
    mail.send_due()
