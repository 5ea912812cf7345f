"""Private: panel presets, the report template and the files that the browser loads."""
