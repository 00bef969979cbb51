"""What starter.py's process loads once."""

from transecta_workers.startup import loading

with loading():
    import uvicorn  # noqa: F401

    import transecta_service.app
    import transecta_service.cli  # noqa: F401
    from transecta_workers.processes import all_processes

    all_processes()
