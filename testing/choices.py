"""A test's states and outcomes, for its model and for the validation that the model calls."""

from django.db import models


class State(models.TextChoices):
    PLANNED = "planned"
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"


class Outcome(models.TextChoices):
    FAILURE = "failure"
    RUNOUT = "runout", "Run-out"
    STOPPED = "stopped"
    INVALID = "invalid"


# A test has at least one of these.
LOADS = ("stress_amplitude_mpa", "strain_amplitude", "rate_mpa_per_cycle", "steps", "setting")
# Prot and thermography tests measure one of these, and may give no life.
NOT_LIVES = ("fracture_stress_mpa", "temperature_rise_c", "heating_rate_c_per_cycle")
