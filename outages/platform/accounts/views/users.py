from typing import Any

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from outages.platform.accounts import services, totp
from outages.platform.accounts.filters import UserFilters
from outages.platform.accounts.forms import EditUserForm, NewUserForm, PasswordForm
from outages.platform.accounts.models import Role, User
from outages.platform.accounts.selectors import users_for
from outages.platform.accounts.tables import UserTable
from outages.platform.web.forms import form_page, posted
from outages.platform.web.lists import list_page
from outages.platform.web.middleware import PageRequest


def user_list(request: PageRequest) -> HttpResponse:
    users = users_for(request.actor)
    return list_page(request, "accounts/users.html", users, UserFilters, UserTable, name="users")


def user_detail(request: PageRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(users_for(request.actor), pk=pk)
    can_revoke = request.actor.has(Role.ADMIN)
    context = {"person": person, "tokens": person.tokens.all(), "can_revoke": can_revoke}
    second = {"has_totp": totp.device_of(person), "needs_totp": totp.is_required(person)}
    return render(request, "accounts/user.html", context | second)


def user_new(request: PageRequest) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    return form_page(
        request,
        NewUserForm(posted(request), initial=request.GET.dict()),
        lambda data: services.create_user(actor=request.actor, now=request.now, **data),
        title="Add a user",
        back=reverse("user-list"),
        done="The user is added.",
    )


def user_edit(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    user = get_object_or_404(User, pk=pk)
    return form_page(
        request,
        EditUserForm(posted(request), initial=model_to_dict(user)),
        lambda data: services.update_user(
            actor=request.actor, now=request.now, user=user, changes=data
        ),
        title=f"Edit {user}",
        back=user.get_absolute_url(),
        done="The user is saved.",
    )


def user_password(request: PageRequest, pk: int) -> HttpResponse:
    request.actor.require(Role.ADMIN)
    user = get_object_or_404(User, pk=pk)
    if user == request.user:
        return redirect("own-password")

    def save(data: dict[str, Any]) -> User:
        services.set_password(
            actor=request.actor, now=request.now, user=user, password=data["password"]
        )
        return user

    return form_page(
        request,
        PasswordForm(posted(request)),
        save,
        title=f"Set a password for {user}",
        back=user.get_absolute_url(),
        done="The password is set, and the user is signed out everywhere.",
    )


@require_POST
def user_unlock(request: PageRequest, pk: int) -> HttpResponse:
    user, forgets = get_object_or_404(users_for(request.actor), pk=pk), "totp" in request.POST
    totp.unlock_user(actor=request.actor, now=request.now, user=user, forget_totp=forgets)
    messages.success(request, "Their app is forgotten." if forgets else "Any lockout is lifted.")
    return redirect(user)
