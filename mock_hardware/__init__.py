"""A simulated laboratory behind the instruments' wire protocols.

It shares no code with the drivers or the analysis, so that a mistake cannot cancel itself.
"""
