"""What the facts say of one thing, as the blocks of its page."""
