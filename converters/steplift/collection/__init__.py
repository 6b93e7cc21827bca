"""Some SOURCEs with their records, their facts and their graph."""
