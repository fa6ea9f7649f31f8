"""A series or a material as a report to print."""
