"""Advice to the lab: what to test next, at which steps, and how long it will take."""
