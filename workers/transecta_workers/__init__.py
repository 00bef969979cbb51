"""The Celery app, the life cycle of a job, and the analyses it can run."""
