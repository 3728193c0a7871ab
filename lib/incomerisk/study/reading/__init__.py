"""From a file to typed columns: its format, its layout and its cells."""
