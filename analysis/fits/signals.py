from django.dispatch import Signal

# Sent with `series` once a fit of it has ended, or was found needless, inside that transaction.
fit_ended = Signal()
