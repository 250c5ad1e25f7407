"""The evaluation of a sampler's efficiency by EN 13205-2. Diameters are aerodynamic, in µm."""
