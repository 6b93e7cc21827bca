"""SOURCEs as one queryable graph: files in memory, a store on disk, or a server."""
