"""Django's SMTP backend, which waits long for a message to be acknowledged.

A server may scan a message before it answers. To hang up then and try again sends a copy each
time (RFC 5321, 4.5.3.2.6).
"""

import smtplib
from typing import Any

from django.core.mail.backends import smtp

ACKNOWLEDGED_WITHIN_SECONDS = 600
_SEND_THE_MESSAGE = 354


class Unacknowledged(smtplib.SMTPException):
    """The server has the whole message, and has not said what became of it."""


class _Patient(smtplib.SMTP):
    _last_code = 0

    def getreply(self) -> tuple[int, bytes]:
        is_sent, self._last_code = self._last_code == _SEND_THE_MESSAGE, 0
        if self.sock:
            self.sock.settimeout(ACKNOWLEDGED_WITHIN_SECONDS if is_sent else self.timeout)
        try:
            self._last_code, _ = reply = super().getreply()
        except smtplib.SMTPServerDisconnected as error:
            if is_sent and isinstance(error.__context__, TimeoutError):
                raise Unacknowledged("The mail server took it, and never answered.") from None
            raise
        return reply


class _PatientOverTls(_Patient, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    def __init__(self, *args: Any, is_patient: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._is_patient = is_patient

    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        if not self._is_patient:
            return smtplib.SMTP_SSL if self.use_ssl else smtplib.SMTP
        return _PatientOverTls if self.use_ssl else _Patient
