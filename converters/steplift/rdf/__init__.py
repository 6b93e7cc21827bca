"""From a Population to RDF in any format, and back. docs/vocabulary.md gives the encoding."""
