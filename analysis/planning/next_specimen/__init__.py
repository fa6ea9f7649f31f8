"""Advice on a series' next specimen, and queueing it: for the page and the API alike."""
