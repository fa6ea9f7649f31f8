"""Signing a fit as a curve, its revisions, and what has happened to it since."""
