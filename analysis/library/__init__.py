"""The starter library: published figures, with their credit and caveats."""
