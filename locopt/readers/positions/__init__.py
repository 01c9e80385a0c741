"""Where each row is on the Earth or on a grid, and whether that makes sense."""
