"""Private: virtual instruments: a known shape in, frames out."""
