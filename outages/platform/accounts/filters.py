from outages.platform.accounts.models import OrganisationKind, Role
from outages.platform.web.filters import Filters, choice_filter, sc_filter, search_filter


class UserFilters(Filters):
    q = search_filter("User name or e-mail")
    role = choice_filter("Role", Role.choices)
    sc = sc_filter("organisation")

    search_fields = ("username", "email")


class OrganisationFilters(Filters):
    q = search_filter("ID or name")
    kind = choice_filter("Kind", OrganisationKind.choices)

    search_fields = ("code", "name")
