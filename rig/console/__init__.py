"""The web console: pages for the technician, and the JSON API under them."""
