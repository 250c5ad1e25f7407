"""Models and protocols for gas generation and analysis."""
