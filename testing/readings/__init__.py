"""A test's readings: columns of numbers, stored in compressed chunks."""
