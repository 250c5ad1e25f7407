"""One module per make. Each rests on documents only: none has met hardware."""
