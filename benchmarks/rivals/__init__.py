"""What the product is timed beside. Each is a script that imports nothing of the product's."""
