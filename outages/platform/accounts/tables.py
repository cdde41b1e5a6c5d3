import django_tables2 as tables

from outages.platform.web.tables import Table, TimeColumn
from outages.platform.web.tags import badge


class UserTable(Table):
    username = tables.Column("User", linkify=True)
    role = tables.Column()
    organisation = tables.Column("SC", linkify=True)
    email = tables.Column("E-mail")
    is_active = tables.Column("Status")
    last_login = TimeColumn("Last sign-in")

    def render_is_active(self, value: bool) -> str:
        return badge(self.value_is_active(value))

    def value_is_active(self, value: bool) -> str:
        return "active" if value else "inactive"


class OrganisationTable(Table):
    code = tables.Column("ID", linkify=True)
    name = tables.Column()
    kind = tables.Column()
