"""`airrig evaluate sampler`: EN 13205-2 from a table of efficiencies or from sizer exports."""
