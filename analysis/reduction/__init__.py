"""From one test's raw record to its values: half-life loops, and self-heating."""
