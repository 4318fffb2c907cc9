"""Empirical correlations: their declarations, members, refits, scores and predictions."""
