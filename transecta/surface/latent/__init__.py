"""The density surface with a latent field: log density = formula + a Matérn field."""
