"""Stores on disk and on servers: reading them as graphs, and loading files into them."""
