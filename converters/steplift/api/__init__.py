"""The public functions, a file for each. `steplift` itself exports them."""
