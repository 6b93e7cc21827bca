"""Records: what one source states, before it is combined with any other source."""
