"""From text to dates, numbers and labels."""
