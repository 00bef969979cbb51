"""Two observers on one transect: mark-recapture distance sampling, which measures what is missed on the line itself."""
