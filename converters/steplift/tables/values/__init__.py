"""From cells to dates, numbers and identifiers."""
