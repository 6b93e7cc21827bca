"""Reading spreadsheets as people save them, with no knowledge of RDF; see docs/tables.md."""
