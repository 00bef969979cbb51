"""The Celery app. A message carries a job's id and means "a step is waiting". The database says which is taken."""

import logging

from celery import Celery

from transecta.errors import TransectaError
from transecta_workers import redis_tls
from transecta_workers.settings import Settings

TASK = "transecta.work"
QUEUE = "transecta"
log = logging.getLogger(__name__)


class JobQueue:
    """Sending to the queue, and looking at it."""

    def __init__(self, settings: Settings) -> None:
        self.celery = Celery("transecta", set_as_current=False)
        self.celery.conf.update(
            task_default_queue=QUEUE,
            task_ignore_result=True,
            # With late acknowledgement and a prefetch of one, a busy worker keeps no message from an idle one.
            task_acks_late=True,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_connection_timeout=2,
            task_publish_retry_policy={"max_retries": 1, "interval_start": 0, "interval_step": 0, "interval_max": 0},
        )
        if settings.broker_url:
            options = {"socket_connect_timeout": 2, "socket_timeout": 5}
            self.celery.conf.update(broker_url=settings.broker_url, broker_transport_options=options)
        else:
            self.celery.conf.update(
                broker_url="folder://localhost",
                broker_transport="transecta_workers.folder_transport:Transport",
                broker_transport_options={"folder": str(settings.data_dir.resolve() / "queue")},
            )

    def send(self, job_id: str) -> bool:
        """Tell the workers of a job, and say whether that worked. If not, the sweeper sends it later."""
        try:
            self.celery.send_task(TASK, (job_id,))
        except Exception as error:
            fields = {"job_id": job_id, "error": redis_tls.refusal(error) or repr(error)}
            log.warning("the queue did not take a message", extra={"fields": fields})
            return False
        return True

    def length(self) -> int | None:
        """How many messages are waiting, or None if the queue cannot be reached."""
        try:
            return self._length()
        except Exception:
            return None

    def require_trust(self) -> None:
        """Raise if the certificate of Redis is refused. Unlike an outage, that does not pass by itself."""
        try:
            self._length()
        except Exception as error:
            if refusal := redis_tls.refusal(error):
                raise TransectaError(refusal) from None

    def _length(self) -> int:
        with self.celery.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            return int(connection.default_channel.queue_declare(QUEUE).message_count)
