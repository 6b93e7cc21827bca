"""From the records of all the sources to the facts that follow from them."""
