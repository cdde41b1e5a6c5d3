from outages.platform.jobs.runner import Handler, register
from settlement.ucap import services

register(services.JOB_KIND, Handler(services.work, services.record_failure, "study"))
