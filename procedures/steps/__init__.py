"""The steps that procedures are made of. They record, and never judge."""
