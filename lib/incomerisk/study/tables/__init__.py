"""Each table's schema, and the checks on its rows and cells."""
