"""A Matérn field as one more Gaussian block of a model of counts, and the posterior of such a model."""
