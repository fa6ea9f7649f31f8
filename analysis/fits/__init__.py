"""Fitting a series: which tests count, the kinds of fit, and what must be said of a result."""
