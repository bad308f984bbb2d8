"""Figures, the HTML report and the Datasette browser."""
