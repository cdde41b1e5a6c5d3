from django.utils import timezone
from rest_framework import authentication
from rest_framework.exceptions import AuthenticationFailed

from outages.platform.accounts.models import Scope, Token, User
from outages.platform.accounts.selectors import token_with
from outages.platform.clock import time_text


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if not (token := token_with(key)):
            raise AuthenticationFailed("The token is unknown or revoked, or its user is inactive.")
        if token.expires_at and token.expires_at <= timezone.now():
            raise AuthenticationFailed(f"The token expired on {time_text(token.expires_at)}.")
        if token.scope == Scope.CALENDAR:
            raise AuthenticationFailed("This is a calendar's key, which opens nothing else.")
        if token.scope == Scope.METRICS:
            raise AuthenticationFailed("This key opens only /metrics.")
        return token.user, token
