"""Figures, the HTML report and exports. A figure is described once, and drawn by Plotly or by Matplotlib."""
