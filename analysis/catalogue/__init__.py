"""The one way from a material to a number. Every entry carries its `Provenance`."""
