"""A circuit as a picture: for the terminal, in SVG and in LaTeX."""
