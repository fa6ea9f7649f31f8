"""What `fatiguedb serve` runs: a web server, Celery workers and their queue."""
