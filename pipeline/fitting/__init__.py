"""The batched least-squares fitter, and the choice of what is fitted to what."""
