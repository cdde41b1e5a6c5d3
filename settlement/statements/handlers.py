from outages.platform.jobs.runner import Handler, register
from settlement.statements import services

register(services.JOB_KIND, Handler(services.work, services.record_failure))
