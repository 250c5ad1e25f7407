"""Talk to equipment: transport, capability interfaces, drivers and the bench file."""
