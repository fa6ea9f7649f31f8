"""The loads on a part: histories, spectra and stress tensors."""
