"""What one source states."""
