"""Why an answer is empty. Each hint is checked against the graph before it is given."""
