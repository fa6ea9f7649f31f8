"""Load models: from what is set on a rig to nominal stress, and back. No Django."""
