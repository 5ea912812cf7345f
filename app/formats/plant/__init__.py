"""A survey's files: its database, the layout, the assumptions, and what is printed."""
