from rest_framework import authentication
from rest_framework.exceptions import AuthenticationFailed

from outages.platform.accounts.models import User
from outages.platform.accounts.selectors import user_with_token


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, None]:
        if user := user_with_token(key):
            return user, None
        raise AuthenticationFailed("The token is unknown or revoked, or its user is inactive.")
