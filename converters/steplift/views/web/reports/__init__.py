"""The named queries as reports: tables to sort, filter and download."""
