"""Many scans at once, on Dask."""
