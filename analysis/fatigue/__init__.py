"""The mathematics, one method a file: arrays in, a frozen result out, or a named refusal."""
