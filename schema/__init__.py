"""The vocabulary that every other part shares: quantities, units, curve kinds and their checks."""

from .errors import ClaybaseError

__all__ = ["ClaybaseError"]
