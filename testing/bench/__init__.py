"""The API through which rigs report."""
