from django.dispatch import Signal

# Sent with `series_ids` whenever a series or its tests change, inside the transaction that
# changes them. `save` sends it; code that writes in bulk must send it itself.
series_changed = Signal()

# Sent with `tests`, a queryset, before they are taken away. A receiver may raise Refusal.
withdrawing_tests = Signal()
