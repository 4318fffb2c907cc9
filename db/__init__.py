"""Tables, views, reads and writes, and the curated data."""
