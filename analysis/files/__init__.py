"""Fitting the results in a file, for `fatiguedb fit`. Nothing here touches the database."""
