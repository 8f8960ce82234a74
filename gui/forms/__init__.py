"""The parts of the form that is generated from a model."""
