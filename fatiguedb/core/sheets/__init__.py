"""Reading tables from the files that people keep. No Django."""
