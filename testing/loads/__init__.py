"""A test's load: how it was stated, and what was set on its rig."""
