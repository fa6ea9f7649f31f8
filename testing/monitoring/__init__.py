"""Rigs at work: what each is doing, who is told, and what staff can correct."""
