"""The receivers' vacuum, from infrared frames."""
