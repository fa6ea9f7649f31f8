from django.dispatch import Signal

# Sent with `curve` once it is signed or withdrawn, inside that transaction.
approval_changed = Signal()
