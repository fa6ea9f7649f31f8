"""Machines' exports, where each row is a reading."""
