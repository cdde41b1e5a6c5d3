from settlement.statements.computing.month_inputs import Share
from settlement.yearend.models import LoadShare


def shares_of(year: int) -> list[Share]:
    rows = LoadShare.objects.filter(year=year).select_related("lse").order_by("lse__code")
    return [
        Share(row.lse_id, row.lse.code, str(row.load_mwh), str(row.flexible_obligation_mw))
        for row in rows
    ]
