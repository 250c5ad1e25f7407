"""Models and protocols for aerosol generation, sizing and weighing."""
