"""One reader per file format. No Django."""
