from outages.platform.jobs.parts import register_part
from outages.platform.jobs.runner import Handler, register
from settlement.statements import groups, services

register(
    services.JOB_KIND,
    Handler(services.work, services.record_failure, "run", must_wait=services.awaits_earlier_month),
)
register_part(services.JOB_KIND, groups.assess_group)
