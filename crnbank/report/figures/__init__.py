"""Each figure, beside the data that it draws."""
