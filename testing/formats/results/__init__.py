"""Result sheets, where each row is a test."""
