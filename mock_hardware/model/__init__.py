"""The physics: what is true in the laboratory, and what each instrument senses of it."""
