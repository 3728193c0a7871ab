"""Finding the files, and reading each format into a grid of text."""
