from outages.platform.jobs.parts import register_part
from outages.platform.jobs.runner import Handler, register
from settlement.statements.computing import groups
from settlement.statements.issuing import runs

register(
    runs.JOB_KIND,
    Handler(runs.work, runs.record_failure, "run", must_wait=runs.awaits_earlier_month),
)
register_part(runs.JOB_KIND, groups.assess_group)
