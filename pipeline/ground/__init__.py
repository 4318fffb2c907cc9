"""The ground of a site: its layers and their stresses, the statistics of a stratum, and how far it will move."""
