from outages.platform.accounts.models import Role
from outages.requests.judging.lifecycle import Transition
from substitution.models import Status

APPROVE = Transition({Status.SUBMITTED}, Status.APPROVED, (Role.COORDINATOR,), is_decision=True)
DENY = Transition({Status.SUBMITTED}, Status.DENIED, (Role.COORDINATOR,), is_decision=True)
WITHDRAW = Transition({Status.SUBMITTED}, Status.WITHDRAWN, (Role.SC,))
LAPSE = Transition({Status.SUBMITTED}, Status.LAPSED)
CANCEL = Transition({Status.SUBMITTED, Status.APPROVED}, Status.CANCELLED)
DECLINE = Transition({Status.SUBMITTED}, Status.DECLINED, (Role.SC,))
RELEASE = Transition({Status.APPROVED}, Status.RELEASED, (Role.SC,))
