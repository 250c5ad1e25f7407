"""The instruments' side of each protocol."""
