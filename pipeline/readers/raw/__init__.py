"""A laboratory's raw readings, reduced to stored quantities. The equations are in `pipeline/reductions.py`."""
