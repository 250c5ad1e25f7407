"""The validation of an installation: known answers, and what it makes of them."""
