"""Proof of the numbers: reference cases run on the installed code, and stored fits made again."""
