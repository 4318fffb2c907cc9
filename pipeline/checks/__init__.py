"""Every check on the data, each declared once as a `Check`. The readers apply some, and `findings` the others."""
