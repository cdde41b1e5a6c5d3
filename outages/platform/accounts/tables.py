import django_tables2 as tables

from outages.platform.web.tables import StatusColumn, Table, TimeColumn


class UserTable(Table):
    username = tables.Column("User", linkify=True)
    role = tables.Column()
    organisation = tables.Column("SC", linkify=True)
    email = tables.Column("E-mail")
    status = StatusColumn(order_by="is_active")
    last_login = TimeColumn("Last sign-in")


class OrganisationTable(Table):
    code = tables.Column("ID", linkify=True)
    name = tables.Column()
    kind = tables.Column()
