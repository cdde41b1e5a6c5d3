"""Talks to the OpenID Connect provider: the code flow with PKCE, through Authlib."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from outages.platform.errors import Forbidden
from outages.platform.identities.claims import Claims

_logger = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 10


def _client() -> Any:
    """Made for each sign-in, so that it follows a provider's new keys and addresses at once."""
    from authlib.integrations.django_client import OAuth  # Slow to load, and most never need it.

    given = settings.OIDC
    issuer = given["issuer"].rstrip("/")
    client = OAuth().register(
        "company",
        client_id=given["client_id"],
        client_secret=given["client_secret"],
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": given["scopes"],
            "code_challenge_method": "S256",
            "default_timeout": _TIMEOUT_SECONDS,
        },
    )
    if (stated := client.load_server_metadata()["issuer"]).rstrip("/") != issuer:
        raise ValueError(f"The provider calls itself {stated}, and not {issuer}.")
    return client


@contextmanager
def _explained() -> Iterator[None]:
    from authlib.common.errors import AuthlibBaseError
    from joserfc.errors import JoseError

    try:
        yield
    except (OSError, AuthlibBaseError, JoseError, KeyError, RuntimeError, ValueError) as error:
        _logger.warning("A company sign-in failed: %r", error)
        code = getattr(error, "error", "")
        if code == "access_denied":
            message = "Your company's sign-in service did not let you in."
        elif code == "mismatching_state":
            message = "That sign-in has expired, or was begun in another browser. Try again."
        elif isinstance(error, OSError):
            message = "Your company's sign-in service did not answer. Try again, or tell an admin."
        else:
            message = (
                "The sign-in service's answer could not be trusted. The server's log says why."
            )
        raise Forbidden.because("sign_in", message) from None


def redirect_to_provider(request: HttpRequest) -> HttpResponse:
    with _explained():
        back = request.build_absolute_uri(reverse("company-return"))
        response: HttpResponse = _client().authorize_redirect(request, back)
    return response


def claims_from(request: HttpRequest) -> Claims:
    """Those of a checked ID token. Many providers keep the others for their UserInfo route."""
    with _explained():
        client, audience = _client(), {"essential": True, "values": [settings.OIDC["client_id"]]}
        token = client.authorize_access_token(request, claims_options={"aud": audience})
        signed, more = token["userinfo"], {}
        if client.server_metadata.get("userinfo_endpoint"):
            more = client.userinfo(token=token)
        if not isinstance(signed["sub"], str) or more.get("sub", signed["sub"]) != signed["sub"]:
            raise ValueError("The subject is no text, or UserInfo has another.")
        return {**more, **signed}
