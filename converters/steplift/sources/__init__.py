"""What a SOURCE is, and reading many of them."""
