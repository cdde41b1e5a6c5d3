from django.contrib.auth.views import LogoutView
from django.urls import path

from outages.platform.accounts.views import entrance, organisations, own, users

urlpatterns = [
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("sign-in/code/", entrance.totp_code, name="totp-code"),
    path("sign-in/set-up/", entrance.totp_setup, name="totp-setup"),
    path("sign-in/reset/", entrance.forgotten, name="forgotten-password"),
    path("sign-in/reset/<int:pk>/<slug:token>/", entrance.reset_password, name="reset-password"),
    path("account/two-step/off/", entrance.totp_off, name="totp-off"),
    path("account/two-step/replace/", entrance.totp_replace, name="totp-replace"),
    path("account/two-step/codes/", entrance.recovery_codes, name="recovery-codes"),
    path("users/<int:pk>/unlock/", users.user_unlock, name="user-unlock"),
    path("account/", own.account, name="account"),
    path("account/password/", own.change_password, name="own-password"),
    path("tokens/<int:pk>/revoke/", own.revoke_token, name="token-revoke"),
    path("users/", users.user_list, name="user-list"),
    path("users/new/", users.user_new, name="user-new"),
    path("users/<int:pk>/", users.user_detail, name="user-detail"),
    path("users/<int:pk>/edit/", users.user_edit, name="user-edit"),
    path("users/<int:pk>/password/", users.user_password, name="user-password"),
    path("organisations/", organisations.organisation_list, name="organisation-list"),
    path("organisations/new/", organisations.organisation_new, name="organisation-new"),
    path("organisations/<int:pk>/", organisations.organisation_detail, name="organisation-detail"),
    path("organisations/<int:pk>/edit/", organisations.organisation_edit, name="organisation-edit"),
]
