"""The laboratory tests of EN 16450:2017, one module per clause."""
